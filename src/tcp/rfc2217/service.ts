import { type LineEvent, Max3109Error } from '../../common';
import type { OpenRole, Role, RoleContext } from '../../host/service/role';
import type { LineFormat, Outgoing } from '../../line/config';
import { RawWrite } from '../../line/raw-write';
import { type Settle, UNHEARD } from '../../line/turn';
import type { RemoteData, RemoteLine, RemoteReply, RemoteRequest } from './protocol';

/** The flow's requests wait while a break lasts, so it ends by itself. */
const LONGEST_BREAK_MS = 60_000;
const PURGED = new Max3109Error('FLUSHED', 'The client has purged it.');

/** One client's hold on a line. Its settings are a format of the line and no change to the port, so they end with it. */
class Remote implements Role<RemoteData> {
  /** Undefined while it is the port's own. Each change makes a new object. */
  format?: LineFormat;
  private applied?: LineFormat;
  /** All that the client has set. The rest follows the port. */
  private wanted: Partial<RemoteLine> = {};
  private heldBreak?: { until: number };
  private readonly unsent = new Set<RawWrite>();
  private toldCts?: boolean;
  private refused?: Max3109Error;

  constructor(
    private readonly context: RoleContext<RemoteData>,
    private readonly settings: RemoteData['settings'],
  ) {}

  get wakeAt(): number {
    return this.format === this.applied ? Infinity : 0;
  }

  call({ bytes, set, purge }: RemoteRequest, settle: Settle<RemoteReply>): void {
    if (this.refused) return settle.reject(this.refused);
    const reply = (refusal?: string) => settle.resolve({ line: this.line, refusal });
    if (bytes) {
      this.heldBreak = undefined;
      return this.send({ bytes }, { resolve: () => reply(), reject: (error) => settle.reject(error) });
    }
    if (purge) this.purge();
    reply(set && this.set(set));
  }

  step(): void {
    const { port } = this.context;
    const { cts } = port.device;
    if (cts !== this.toldCts && this.context.emit({ cts })) this.toldCts = cts;
    if (this.format === this.applied) return;
    this.applied = this.format;
    port.arbiter.advance();
  }

  event({ topic }: LineEvent): void {
    if (topic === 'break') this.context.emit({ break: true });
  }

  /** A message may have changed the port's own settings, from which the format differs. */
  changed(): void {
    const { port } = this.context;
    if (this.refused) return;
    try {
      if (this.format && port.device.refusal) port.checkFormat(this.format);
    } catch (error) {
      if (!(error instanceof Max3109Error)) throw error;
      this.refused = error;
      this.format = undefined;
      return void this.context.emit({ refused: error.message });
    }
    this.reformat();
  }

  close(): void {
    this.heldBreak = undefined;
  }

  private get line(): RemoteLine {
    const { port } = this.context;
    const { baud, dataBits, parity, stopBits, flow, rts } = port.config;
    const breaks = port.now() < (this.heldBreak?.until ?? 0);
    return { baud, dataBits, parity, stopBits, flow, rts, dtr: true, ...this.wanted, break: breaks };
  }

  /** Gives the reason if it cannot. */
  private set({ break: breaks, ...change }: Partial<RemoteLine>): string | undefined {
    const { line } = this;
    const next = { ...line, ...change, break: breaks ?? line.break };
    const differing = (Object.keys(next) as (keyof RemoteLine)[]).find(
      (key) => key !== 'dtr' && next[key] !== line[key],
    );
    if (differing) {
      const refused = `The client asked for ${differing} ${next[differing]}, but it stays ${line[differing]}.`;
      if (this.settings.readOnly)
        return `${refused} Read only (readOnly) is on: give the client the UART's own settings.`;
      // A client sets these one by one, and a UART's longer stop is 1.5 bits with 5 data bits and 2 with more.
      if (change.dataBits && line.stopBits > 1) next.stopBits = change.stopBits = change.dataBits === 5 ? 1.5 : 2;
      const problem = this.problemOf(next);
      if (problem) return `${refused} ${problem}`;
    }
    if (this.settings.readOnly) this.wanted = { dtr: next.dtr };
    else this.wanted = { ...this.wanted, ...change };
    this.reformat();
    if (next.break !== line.break) this.setBreak(next.break);
    return undefined;
  }

  private problemOf({ baud, dataBits, parity, stopBits, flow }: RemoteLine, rts?: boolean): string | undefined {
    try {
      const switches = rts === undefined ? undefined : { rts };
      this.context.port.checkChange({ settings: { baud, dataBits, parity, stopBits, flow }, switches });
      return undefined;
    } catch (error) {
      if (!(error instanceof Max3109Error)) throw error;
      return error.message;
    }
  }

  private reformat(): void {
    const { line, format: before } = this;
    const { config } = this.context.port;
    const { baud, dataBits, parity, stopBits, flow } = line;
    // Clients insist on setting RTS, also where RS-485 or flow control has the pin.
    const rts = line.rts === config.rts || this.problemOf(line, line.rts) ? config.rts : line.rts;
    const format = { baud, dataBits, parity, stopBits, flow, rts };
    const isLike = (other: LineFormat) =>
      Object.entries(format).every(([key, value]) => other[key as keyof LineFormat] === value);
    if (isLike(config)) this.format = undefined;
    else if (!before || !isLike(before)) this.format = format;
  }

  private setBreak(on: boolean): void {
    const { port } = this.context;
    this.heldBreak = undefined;
    if (!on) return;
    const held = { until: port.now() + LONGEST_BREAK_MS };
    const breakHeld = () => this.heldBreak === held && port.now() < held.until;
    this.send({ bytes: Buffer.alloc(0), breakMs: 1, breakHeld }, UNHEARD);
    this.heldBreak = held;
  }

  private send(message: Outgoing, settle: Settle<void>): void {
    const { context, settings, unsent } = this;
    const write = new RawWrite(
      context.port,
      { ...message, holdMs: settings.holdMs, setsFormat: true },
      {
        resolve: () => (unsent.delete(write), settle.resolve()),
        // One that was purged has ended as its client wanted.
        reject: (error) => (unsent.delete(write) ? settle.reject(error) : settle.resolve()),
      },
      this.format,
    );
    context.add(write);
    unsent.add(write);
  }

  private purge(): void {
    const { port } = this.context;
    const writes = [...this.unsent];
    if (!writes.length) return;
    this.heldBreak = undefined;
    this.unsent.clear();
    for (const write of writes) if (!write.begun) write.fail(PURGED);
    if (port.device.recall(({ call }) => call === writes[0].call, PURGED)) port.interrupted();
  }
}

export const open: OpenRole<RemoteData> = (context, settings) => new Remote(context, settings);
