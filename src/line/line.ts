import { isDeepStrictEqual } from 'node:util';
import {
  failureOf,
  type LineEvent,
  Max3109Error,
  type Received,
  timestampOf,
  type UartDevice,
  type UartListener,
} from '../common';
import { Arbiter, type ArbitratedLine } from './arbiter';
import { BusyMeter } from './busy-meter';
import {
  type Change,
  changed,
  deviceSettings,
  type DeviceSettings,
  framingOf,
  type LineFormat,
  type PortConfig,
} from './config';
import { Diagnosis } from './diagnosis';
import type { FramerOptions, Question } from './framing';
import { Inbox } from './inbox';
import type { LineNotice, PortStatus } from './notices';
import type { Protocol } from './protocol';
import { Router, type Sieve } from './router';
import type { Send, Turn } from './turn';

export type Device = UartDevice<DeviceSettings>;

/** A line that has been quiet for so long after a gap is in the middle of nothing. */
const SETTLED_WORDS = 10;
/** A secret turn's format is still in force, so what arrives is of no use to anybody. */
const UNREADABLE: Sieve = { spans: () => [], silenceMs: 0, secret: true };

/** One UART as its users share it: the arbiter gives out turns to send, and the router gives out what arrives. */
export class Line<Kind extends Device = Device> implements UartListener, ArbitratedLine {
  readonly device: Kind;
  readonly inbox: Inbox;
  readonly router: Router;
  readonly arbiter = new Arbiter(this);
  readonly diagnosis: Diagnosis;
  readonly busy: BusyMeter;
  /** Set by a feature whose requests share the line with plain bytes. */
  protocol?: Protocol<Line>;
  activeAt = -Infinity;
  private receivedAt = 0;
  private mendedAt?: number;
  /** A turn's own format, while the UART has it. The client is not told, so no deploy or restart can keep it. */
  private format?: LineFormat;
  /** The format that the device falls back to, until it has taken `format`. */
  private switching?: { from?: LineFormat };
  /** A change that the device has not made yet. */
  private pending?: PortConfig;
  private framedBy?: FramerOptions;
  private announced?: PortStatus;
  private hearing = false;
  /** Its receiver has been turned off by a message. */
  private deaf = false;
  /** When words may last have been missed. */
  private gapAt = -Infinity;

  constructor(
    open: (settings: DeviceSettings, listener: UartListener) => Kind,
    readonly now: () => number,
    public config: PortConfig,
    private readonly post: (notice: LineNotice) => void,
  ) {
    this.diagnosis = new Diagnosis(this, post);
    this.inbox = new Inbox(framingOf(config, 1), post, this.diagnosis, () => this.timestampOf(this.receivedAt));
    this.busy = new BusyMeter(now());
    this.router = new Router(this.inbox);
    this.device = open(deviceSettings(config), this);
  }

  /** Why the line takes no work. */
  get failure(): Max3109Error | undefined {
    return this.device.failure;
  }

  get status(): PortStatus {
    const { device, config, failure } = this;
    const state = device.state === 'ready' && !config.enabled ? 'stopped' : device.state;
    const actualBaud = this.format ? this.announced?.actualBaud : device.actualBaud;
    return { state, error: failureOf(failure), config, actualBaud };
  }

  /** With a turn's own format. */
  get inForce(): PortConfig {
    return this.format ? { ...this.config, ...this.format } : this.config;
  }

  get ready(): boolean {
    return this.device.ready && !this.pending;
  }

  get sending(): boolean {
    return this.device.sending;
  }

  get wordMs(): number {
    return this.device.wordMs;
  }

  get deadline(): number {
    return Math.min(this.router.deadline, this.arbiter.deadline);
  }

  get expected(): number {
    let bytes = this.arbiter.running?.expected?.() ?? 0;
    for (const subscriber of this.router.subscribers) bytes ||= subscriber.expected ?? 0;
    return bytes;
  }

  /** A reply is read even so, or its request could never end. */
  get behind(): boolean {
    const { inbox, arbiter } = this;
    if (arbiter.running?.terms.start === 'silence') return false;
    return inbox.behind || (this.router.behind && !inbox.listened && arbiter.idle);
  }

  get idleFormat(): LineFormat | undefined {
    for (const { format } of this.router.subscribers) if (format) return format;
    return undefined;
  }

  timestampOf(at: number): number {
    return timestampOf(at, this.now());
  }

  grant(turn: Turn): Send {
    if (turn.terms.start === 'silence') {
      this.router.release();
      this.busy.hold(this.now() - (turn.silence?.().gapMs ?? 0));
    }
    return (message, done) => {
      if (this.config.trace) this.inbox.trace('sending', message.bytes);
      this.device.send({
        ...message,
        call: turn.call,
        done: (outcome) => {
          if (typeof outcome === 'number') {
            this.activeAt = Math.max(this.activeAt, outcome);
            this.busy.add(outcome - message.bytes.length * this.wordMs, outcome);
            if (!turn.terms.secret) for (const each of this.router.subscribers) each.sent?.(message, outcome);
          }
          done(outcome);
        },
      });
    };
  }

  released(): void {
    this.busy.release(this.now());
    this.router.release();
  }

  /** Has the port's stream look for a reply. */
  ask(question: Question): void {
    const afresh = this.now() > this.gapAt + SETTLED_WORDS * this.wordMs;
    // The restart cost the reply nothing, but those who listen may have missed what came unasked.
    if (afresh && this.device.forgetRestart()) this.inbox.markGap('line');
    this.inbox.ask(question, afresh);
  }

  /** The FIFOs have been emptied. */
  interrupted(): void {
    this.gapAt = this.now();
    this.router.release();
    this.inbox.stream.interrupt('cut');
    this.router.interrupted();
  }

  trace(note: string): void {
    if (this.config.trace) this.inbox.trace(note);
  }

  differs(change: Change): boolean {
    return !isDeepStrictEqual(changed(this.config, change), this.config);
  }

  /** Throws if the change could not be made after those that are queued. */
  checkChange(change: Change): void {
    const next = [...this.queuedChanges, change].reduce(changed, this.config);
    this.device.check(deviceSettings(next), change.switches?.rts !== undefined);
  }

  /** Whether the UART runs as `config` wants, and will go on so. */
  suits(config: PortConfig): boolean {
    const switches = (each: PortConfig) => {
      const { rts, receive, sleep, resolutionMs, exactErrors, markMs } = deviceSettings(each);
      return [rts, receive, sleep, resolutionMs, exactErrors, markMs, each.enabled, each.latencyMs, each.noEcho];
    };
    return !this.pending && !this.queuedChanges.length && isDeepStrictEqual(switches(config), switches(this.config));
  }

  /** Takes settings at once. That is only for those that the UART `suits`, or for one that is not running. */
  replace(config: PortConfig): void {
    this.config = config;
    if (!this.device.running) this.device.change(deviceSettings(config));
    this.changed();
  }

  change(change: Change): void {
    const next = changed(this.config, change);
    this.set(next, change.switches?.rts !== undefined);
    this.pending = next;
    this.format = undefined;
    this.protocol?.reconfigured();
  }

  uses(format: LineFormat | undefined): boolean {
    return format === this.format || isDeepStrictEqual({ ...this.config, ...format }, { ...this.inForce });
  }

  /** Throws if `use` would. */
  checkFormat(format: LineFormat): void {
    this.device.check(deviceSettings({ ...this.config, ...format }));
  }

  use(format: LineFormat | undefined): void {
    this.set({ ...this.config, ...format });
    this.switching = { from: this.format };
    this.format = format;
    // At another rate, whole frames can pass unseen.
    this.router.interrupted();
  }

  flush(): void {
    const reason = new Max3109Error('FLUSHED', 'A flush discarded it.');
    this.arbiter.fail(reason, ({ terms, running }) => terms.start === 'stream' && !running);
    this.device.flush(reason);
    this.inbox.stream.interrupt('flush');
    this.router.interrupted();
  }

  /** Counts a frame that a feature has mended, once however many of them have heard it. */
  mended(endAt: number): void {
    if (endAt !== this.mendedAt) this.inbox.mends++;
    this.mendedAt = endAt;
  }

  received(chunk: Received): void {
    const { arbiter, protocol } = this;
    const { running } = arbiter;
    this.activeAt = Math.max(this.activeAt, chunk.lastAt);
    this.receivedAt = chunk.lastAt;
    this.busy.add(chunk.lastAt - chunk.bytes.length * this.wordMs, chunk.lastAt);
    if (this.config.trace) {
      const errors = [...new Set(chunk.marks.map(({ error }) => error))].join(', ');
      this.inbox.trace(errors ? `received (${errors})` : 'received', chunk.bytes);
    }
    const sieve = running ? running.sieve?.() : this.idleSieve();
    if (!sieve?.secret) this.diagnosis.received(chunk, sieve !== undefined && !sieve.framed);
    protocol?.received(chunk);
    this.router.received(chunk, sieve, running?.terms.start === 'stream');
    arbiter.received(chunk);
  }

  heard(time: number): void {
    this.protocol?.heard(time);
    this.router.heard(time);
    this.arbiter.heard(time);
  }

  event(event: LineEvent): void {
    for (const subscriber of this.router.subscribers) subscriber.event?.(event);
    this.inbox.event(event);
  }

  warn(message: string): void {
    this.post({ type: 'warning', message });
  }

  changed(): void {
    const { device, pending, failure } = this;
    const { stream } = this.inbox;
    // What the line did before the UART ran is unknown, so its silence counts from here.
    if (device.running && !this.hearing) this.activeAt = this.gapAt = this.now();
    this.hearing = device.running;
    this.pending = undefined;
    // The turn then asks again, and fails with the reason.
    if (this.switching && device.refusal) this.format = this.switching.from;
    if (failure || device.refusal || device.settled) this.switching = undefined;
    if (failure) {
      // A change that fails must not take effect when the device comes back.
      if (pending || this.format) device.change(deviceSettings(this.config));
      this.format = undefined;
      // Another adapter may take this one's place.
      if (failure.code === 'UNPLUGGED') this.protocol?.reconfigured();
      this.arbiter.fail(failure);
      this.router.release();
      stream.interrupt('cut');
    } else if (pending && device.refusal) this.arbiter.refused(device.refusal);
    else if (pending && device.settled) this.config = pending;
    else this.pending = pending;
    // A change that leaves the framing alone, such as of RTS, must not cut the frame that is arriving.
    const framing = device.running ? framingOf(this.config, this.wordMs) : this.framedBy;
    if (framing && !isDeepStrictEqual(framing, this.framedBy)) stream.reshape((this.framedBy = framing));
    const { receive, enabled, sleep } = this.config;
    const deaf = device.running ? !receive || !enabled || sleep : this.deaf;
    if (deaf && !this.deaf) stream.interrupt('missed');
    // Nothing is heard while the UART stands still, as for a change of its clock.
    if (failure || deaf || !device.running) this.router.interrupted();
    if (this.deaf && !deaf) stream.resumed(this.now());
    this.deaf = deaf;
    const { status } = this;
    if (!isDeepStrictEqual(status, this.announced)) this.post({ type: 'port', status: (this.announced = status) });
    for (const subscriber of this.router.subscribers) subscriber.changed?.();
  }

  private get queuedChanges(): Change[] {
    return this.arbiter.turns.flatMap(({ terms, begun }) => (begun ? [] : (terms.change ?? [])));
  }

  private set(config: PortConfig, setsRts?: boolean): void {
    const settings = deviceSettings(config);
    this.device.check(settings, setsRts);
    this.device.change(settings);
  }

  private idleSieve(): Sieve | undefined {
    return this.arbiter.latest?.terms.secret && !this.uses(this.idleFormat) ? UNREADABLE : this.protocol?.lateReplies();
  }
}
