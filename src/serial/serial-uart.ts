import { errnoOf } from '../bus/device-errors';
import {
  type DeviceState,
  errorOf,
  Max3109Error,
  noCounts,
  rtsOwner,
  type Switches,
  type Transmission,
  type UartDevice,
  type UartEcho,
  type UartListener,
  wordBits,
} from '../common';
import { EchoFilter } from './echo-filter';
import { type Input, type OpenOsPort, type OsPort, unplugged } from './os-port';
import { Sender } from './sender';
import { beyondSerial, latencyOf, needsChip, type SerialLine } from './settings';

type Settings = SerialLine & Switches & { markMs: number };

const RETRY_MS = 500;
/** How often CTS is read. */
const LOOK_MS = 100;
/** For a port that cannot end the service's wait. */
const POLL_MS = 2;
/** An adapter begins to send a moment after the write, so its format stays for so long after the last word. */
const LINGER_MS = 2;
const COUNTED = { parity: 'parityErrors', framing: 'framingErrors', break: 'breaks', overrun: 'overruns' } as const;

/** The settings that a port's driver may refuse. */
const formatOf = ({ baud, dataBits, parity, stopBits, flow, rts }: Settings) =>
  [baud, dataBits, parity, stopBits, flow, rts].join();

/**
 * A serial port of the operating system, as a line sees it. Such a port hands bytes over late and in pieces, so it
 * reports the line as heard only up to `latencyMs` ago: a silence or a time-out comes that much later, but is never false.
 */
export class SerialUart implements UartDevice<Settings> {
  failure?: Max3109Error;
  refusal?: Max3109Error;
  running = false;
  actualBaud?: number;
  cts = false;
  readonly counts = noCounts();
  readonly longestUnbroken = Infinity;
  readonly interrupts = true;
  readonly armed = false;
  private port?: OsPort;
  /** Settings that are still to be made. */
  private wanted?: Settings;
  /** The port has been given `line`, and has not finished with that. */
  private changing = false;
  /** What the driver last refused. Only trying shows what it takes, so `check` goes by this. */
  private refused?: { format: string; error: Max3109Error };
  private readonly sender = new Sender(this);
  private echoFilter = new EchoFilter();
  private retryAt = 0;
  private lookAt = 0;
  private heardAt = -Infinity;
  private lastAt = -Infinity;
  /** What is read next cannot have begun to arrive before then. */
  private notBefore = -Infinity;
  private closed = false;

  /** `missed`: an earlier service had it open, so bytes may have been lost. */
  constructor(
    private readonly path: string,
    private readonly open: OpenOsPort,
    private readonly now: () => number,
    private line: Settings,
    private readonly listener: UartListener,
    private missed: boolean,
  ) {}

  get state(): DeviceState {
    return this.failure ? 'fault' : this.running ? 'ready' : 'starting';
  }

  get settled(): boolean {
    return this.running && !this.wanted && !this.changing;
  }

  get ready(): boolean {
    return this.settled;
  }

  get wordMs(): number {
    return (1000 * wordBits(this.line)) / this.line.baud;
  }

  get markMs(): number {
    return this.line.markMs || 2000 / this.line.baud;
  }

  get latencyMs(): number {
    return latencyOf(this.line);
  }

  get echo(): UartEcho {
    return this.line.echoSuppression ? this.echoFilter.state : this.line.noEcho ? 'none' : 'possible';
  }

  get queued(): number {
    return this.sender.size;
  }

  get heldMs(): number {
    return this.line.flow === 'none' ? 0 : this.sender.heldMs(this.now());
  }

  get sending(): boolean {
    return this.sender.size > 0;
  }

  get holdsFarEnd(): boolean {
    return this.line.flow !== 'none' && this.line.flowDirection !== 'transmit';
  }

  /** The descriptor whose input is waited for. */
  get fd(): number | undefined {
    return this.reads(this.now()) ? this.port?.fd : undefined;
  }

  get wakeAt(): number {
    const { port, sender, echoFilter } = this;
    if (!port) return this.closed ? Infinity : this.retryAt;
    const now = this.now();
    const changeAt = this.wanted && !this.changing ? sender.freeAt + LINGER_MS : Infinity;
    const at = Math.min(sender.wakeAt, changeAt, this.lookAt, port.fd === undefined ? now + POLL_MS : Infinity);
    if (!this.running || !this.reads(now)) return at;
    return Math.min(at, echoFilter.deadline, echoFilter.holding ? Infinity : this.hearAt);
  }

  step(): void {
    if (this.closed || (!this.port && this.now() < this.retryAt)) return;
    try {
      if (!this.port) this.wanted ??= this.line;
      const port = (this.port ??= this.open(this.path));
      this.configure(port);
      this.sender.step(port, this.now());
      this.hear(port);
      // A turn that needs silence begins as the line is heard.
      if (this.sender.wakeAt === 0) this.sender.step(port, this.now());
      this.look(port);
    } catch (error) {
      if (error instanceof TypeError || error instanceof RangeError) throw error;
      this.fail(error instanceof Max3109Error ? error : unplugged(this.path, errnoOf(error) ?? String(error)));
    }
  }

  check(line: Settings, setsRts = false): void {
    const problems = beyondSerial(line);
    if (problems.length) throw errorOf(problems);
    if (this.refused?.format === formatOf(line)) throw this.refused.error;
    if (line.sleep) throw new Max3109Error('NEEDS_CHIP', needsChip('sleep is true', 'Leave it out.'));
    const owner = setsRts && rtsOwner(line);
    if (!owner) return;
    const message = `rts cannot be set by hand: ${owner} has the RTS pin. Turn that off, or leave rts out.`;
    throw new Max3109Error('CONFLICT', message);
  }

  change(line: Settings): void {
    this.wanted = line;
    this.refusal = undefined;
  }

  send(message: Transmission): void {
    if (message.trigger !== undefined) {
      message.done(new Max3109Error('NEEDS_CHIP', needsChip(`trigger is ${message.trigger}`, 'Leave it out.')));
    } else if (this.failure) message.done(this.failure);
    else this.sender.send(message, this.now());
  }

  leaving({ bytes, confirmed, unmirrored = false }: Transmission): (outcome: number | Max3109Error) => void {
    const filters = this.line.echoSuppression && bytes.length > 0;
    const echoedBy = filters ? this.echoFilter.expect(bytes, unmirrored, this.now()) : undefined;
    return (outcome) => {
      const now = this.now();
      echoedBy?.(now + this.latencyMs);
      if (typeof outcome !== 'number') return;
      this.counts.txBytes += bytes.length;
      if (confirmed || this.lastAt + this.latencyMs < now) this.notBefore = now;
    };
  }

  recall(test: (message: Transmission) => boolean, reason: Max3109Error): boolean {
    this.sender.recall(this.port, test, reason);
    return false;
  }

  flush(reason: Max3109Error): void {
    this.recall(() => true, reason);
    try {
      this.port?.read();
    } catch {
      // The port has gone, which the next step shows.
    }
  }

  forgetRestart(): boolean {
    const { missed } = this;
    this.missed = false;
    return missed;
  }

  close(reason: Max3109Error): void {
    this.closed = true;
    try {
      if (this.port && this.running) this.receive(this.port, this.now());
    } catch {
      // The port has gone, with what it had received.
    }
    this.release(reason);
  }

  /** When the listener's deadline can be vouched for. The sum must not round to a time that is too early for it. */
  private get hearAt(): number {
    return this.listener.deadline + this.latencyMs + 1e-6;
  }

  /**
   * A pseudo-terminal, or a device with USB of its own, answers faster than the rate allows. Its reply waits until the
   * request counts as sent, or it would be taken for the echo.
   */
  private reads(now: number): boolean {
    return !this.sender.asksUntil(now) && !(this.holdsFarEnd && this.listener.behind);
  }

  private configure(port: OsPort): void {
    const { wanted, running } = this;
    if (wanted && !this.changing && this.now() >= this.sender.freeAt + LINGER_MS) {
      this.wanted = undefined;
      try {
        if (running) this.receive(port, this.now());
        else this.check((this.line = wanted));
        port.configure(wanted);
        this.line = wanted;
      } catch (error) {
        if (!running || !(error instanceof Max3109Error)) throw error;
        this.refusal = error;
        this.refused = { format: formatOf(wanted), error };
      }
      this.changing = true;
    }
    if (!this.changing || port.busy) return;
    // A port that has not opened in the background fails here.
    if (!running) this.cts = port.cts();
    this.changing = false;
    this.running = true;
    this.failure = undefined;
    this.actualBaud = port.actualBaud;
    this.listener.changed();
  }

  private hear(port: OsPort): void {
    const { echoFilter } = this;
    // The time is taken first: all that had come by then is in the read that follows.
    const now = this.now();
    if (!this.running || !this.reads(now) || this.receive(port, now)) return;
    while (now >= echoFilter.deadline) this.deliver({ bytes: echoFilter.giveUp(), marks: [] }, now);
    if (echoFilter.holding) return;
    this.heardAt = Math.max(this.heardAt, now - this.latencyMs);
    this.listener.heard(this.heardAt);
  }

  /** Returns whether more is waiting. */
  private receive(port: OsPort, now: number): boolean {
    for (let reads = 0; reads < 4; reads++) {
      const input = port.read();
      if (!input) return false;
      const mask = (1 << this.line.dataBits) - 1;
      if (mask < 0xff) input.bytes.forEach((byte, at) => (input.bytes[at] = byte & mask));
      this.deliver(this.echoFilter.filter(input), Math.max(now, this.now()));
    }
    return true;
  }

  private deliver({ bytes, marks }: Input, lastAt: number): void {
    const { counts, line, listener, wordMs } = this;
    if (!bytes.length || !line.receive) return;
    counts.rxBytes += bytes.length;
    for (const { error } of marks) if (error in COUNTED) counts[COUNTED[error as keyof typeof COUNTED]]++;
    if (this.forgetRestart()) marks.unshift({ from: 0, to: 1, error: 'line' });
    // The earliest that it can have begun, so that neither the port's delay nor a late wake-up looks like a pause.
    const earliest = Math.min(lastAt - this.latencyMs, listener.deadline - wordMs) - (bytes.length - 1) * wordMs;
    const firstAt = Math.min(lastAt, Math.max(earliest, this.lastAt, this.heardAt, this.notBefore));
    this.lastAt = lastAt;
    listener.received({ bytes, marks, firstAt, lastAt, addressed: false });
    for (const { error } of marks) if (error === 'break') listener.event({ topic: 'break' });
    for (const character of line.special)
      if (bytes.includes(character)) listener.event({ topic: 'special', character });
  }

  private look(port: OsPort): void {
    const now = this.now();
    if (now < this.lookAt) return;
    this.lookAt = now + LOOK_MS;
    if (!this.running || port.cts() === this.cts) return;
    this.cts = !this.cts;
    this.listener.event({ topic: 'cts', cts: this.cts });
  }

  private fail(error: Max3109Error): void {
    this.missed ||= this.running;
    // That it was unplugged says more than that it does not exist.
    const failure = this.failure?.code === 'UNPLUGGED' && error.code === 'NO_DEVICE' ? this.failure : error;
    const isNews = failure.message !== this.failure?.message;
    this.failure = failure;
    this.retryAt = this.now() + RETRY_MS;
    this.release(failure);
    if (isNews) this.listener.changed();
  }

  private release(reason: Max3109Error): void {
    const { port } = this;
    this.port = undefined;
    this.running = this.changing = false;
    // Closing would wait for what flow control holds back.
    this.sender.recall(port, () => true, reason);
    // Another adapter may take its place.
    this.echoFilter = new EchoFilter();
    this.refused = undefined;
    try {
      port?.close();
    } catch {
      // It is closed all the same.
    }
  }
}
