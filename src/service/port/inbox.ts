import type { LineEvent, Received } from '../../driver';
import { createFramer, type Frame, type Framer, type FramerOptions, type LineError, runsOf } from '../../framing';
import { costOf, type Delivery } from '../protocol';

/** Bytes that may wait for the flow. Past it they are dropped, and the next message says `overflow`. */
export const BACKLOG_LIMIT = 4 * 1024 * 1024;
/** With flow control the far end is stopped at this much. */
const BEHIND = 64 * 1024;

const withError = (errors: LineError[] | undefined, error: LineError) => [...new Set([...(errors ?? []), error])];

/** What a port has received, on its way to the client: framed for those who listen, and within a limit. */
export class Inbox {
  overflows = 0;
  private framer?: Framer;
  private backlog = 0;
  private readonly listening = { frame: false, bytes: false };
  private readonly lost = { frame: false, bytes: false };

  constructor(private readonly post: (delivery: Delivery) => void) {}

  get behind(): boolean {
    return this.backlog > BEHIND;
  }

  get listened(): boolean {
    return this.listening.frame || this.listening.bytes;
  }

  get deadline(): number {
    return this.framer?.deadline ?? Infinity;
  }

  listen(frames: boolean, bytes: boolean): void {
    // Bytes pass unseen while nobody listens, so a frame begun before must not be joined to one after.
    if (!frames) this.cut(false);
    this.lost.frame &&= frames;
    this.lost.bytes &&= bytes;
    this.listening.frame = frames;
    this.listening.bytes = bytes;
  }

  acknowledge(cost: number): void {
    this.backlog -= cost;
  }

  reframe(options: FramerOptions): void {
    this.cut(true);
    this.framer = createFramer(options, (frame) => this.frame(frame));
  }

  /** Ends the unfinished frame, since what follows does not belong to it. */
  cut(passOn: boolean): void {
    const frame = this.framer?.takeUnfinished();
    if (frame && passOn) this.frame({ ...frame, partial: true });
  }

  /** Bytes were kept from the flow, so what it gets next says `overflow`. */
  missed(): void {
    this.cut(true);
    Object.assign(this.lost, this.listening);
  }

  /** Everything that arrives, replies too. */
  bytes(chunk: Received, isForOthers: () => boolean): void {
    if (!this.listening.bytes || !this.admits('bytes')) return;
    const forOthers = isForOthers();
    for (const { bytes, errors } of runsOf(chunk)) {
      this.deliver({
        type: 'bytes',
        bytes,
        errors: this.lost.bytes ? withError(errors, 'overflow') : errors,
        forOthers,
      });
      this.lost.bytes = false;
    }
  }

  /** What arrives outside a request. */
  unasked(chunk: Received): void {
    if (!this.listening.frame) return;
    if (chunk.addressed) this.cut(true);
    this.framer?.push(chunk);
  }

  /** Takes over a frame that a request had begun to gather. */
  resume({ bytes, errors = [], address }: Frame, time: number): void {
    const marks = errors.map((error) => ({ from: 0, to: 1, error }));
    if (this.listening.frame && bytes.length) this.framer?.push({ bytes, firstAt: time, lastAt: time, marks, address });
  }

  heard(time: number): void {
    this.framer?.heard(time);
  }

  frame(frame: Frame, call?: number): void {
    if (!this.listening.frame || !this.admits('frame')) return;
    this.deliver({
      type: 'frame',
      frame: this.lost.frame ? { ...frame, errors: withError(frame.errors, 'overflow') } : frame,
      call,
    });
    this.lost.frame = false;
  }

  event(event: LineEvent): void {
    if (this.backlog < BACKLOG_LIMIT) this.deliver({ type: 'event', event });
  }

  /** A role's event. False if the flow is too far behind to take it. */
  offer(delivery: Delivery): boolean {
    if (this.backlog >= BACKLOG_LIMIT) return false;
    this.deliver(delivery);
    return true;
  }

  /** The log gives way to data. */
  trace(note: string, bytes?: Buffer): void {
    if (this.backlog < BACKLOG_LIMIT / 2) this.deliver({ type: 'trace', note, bytes });
  }

  private admits(kind: 'frame' | 'bytes'): boolean {
    if (this.backlog < BACKLOG_LIMIT) return true;
    if (!this.lost.frame && !this.lost.bytes) this.overflows++;
    this.lost[kind] = true;
    return false;
  }

  private deliver(delivery: Delivery): void {
    this.backlog += costOf(delivery);
    this.post(delivery);
  }
}
