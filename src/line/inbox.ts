import type { LineEvent, Received } from '../common';
import {
  ByteStream,
  type Discard,
  type Frame,
  type FramerOptions,
  type LineError,
  type Question,
  runsOf,
} from './framing';
import { costOf, type Delivery } from './notices';

/** Bytes that may wait for the flow. Past it they are dropped, and the next message says `overflow`. */
const BACKLOG_LIMIT = 4 * 1024 * 1024;
/** With flow control the far end is stopped at this much. */
const BEHIND = 64 * 1024;

const withError = (errors: LineError[] | undefined, error: LineError) => [...new Set([...(errors ?? []), error])];

/** Is told what the framing makes of the bytes, while anybody wants frames. */
export interface FramingObserver {
  frame(frame: Frame): void;
  discarded(discard: Discard): void;
}

/** What a port has received, on its way to the client: framed for those who listen, and within a limit. */
export class Inbox {
  overflows = 0;
  mends = 0;
  discardedBytes = 0;
  readonly stream: ByteStream;
  private asked = false;
  private backlog = 0;
  private readonly listening = { frame: false, bytes: false };
  private readonly lost = { frame: false, bytes: false };
  /** The mark of a gap, which came with a reply and has yet to reach those who listen for frames. */
  private gap?: LineError;

  constructor(
    framing: FramerOptions,
    private readonly post: (delivery: Delivery) => void,
    private readonly observer: FramingObserver,
    /** When the last byte came, in ms since 1970. */
    private readonly timestamp: () => number,
  ) {
    this.stream = new ByteStream(
      framing,
      (frame) => this.frame(frame),
      (discard) => this.discarded(discard),
    );
  }

  get behind(): boolean {
    return this.backlog > BEHIND;
  }

  get listened(): boolean {
    return this.listening.frame || this.listening.bytes;
  }

  /** Without an in or a request node, the port's framing and payload settings mean nothing. */
  get framesWanted(): boolean {
    return this.listening.frame || this.asked;
  }

  listen(frames: boolean, bytes: boolean): void {
    if (!frames) this.gap = undefined;
    this.lost.frame &&= frames;
    this.lost.bytes &&= bytes;
    this.listening.frame = frames;
    this.listening.bytes = bytes;
  }

  acknowledge(cost: number): void {
    this.backlog -= cost;
  }

  /** Bytes were kept from the flow, so what it gets next says `overflow`. */
  missed(): void {
    this.stream.interrupt('missed');
    Object.assign(this.lost, this.listening);
  }

  /** Bytes may be missing, and no byte that the listeners get bears the mark. Their next frame will. */
  markGap(error: LineError): void {
    if (this.listening.frame) this.gap ??= error;
  }

  /** Everything that arrives. `reply`: a turn has taken it. */
  bytes(chunk: Received, reply: boolean): void {
    if (!this.listening.bytes || !this.admits('bytes')) return;
    for (const { bytes, errors } of runsOf(chunk)) {
      this.deliver({
        type: 'bytes',
        bytes,
        errors: this.lost.bytes ? withError(errors, 'overflow') : errors,
        reply,
      });
      this.lost.bytes = false;
    }
  }

  /** All that is to be cut into frames. */
  cut(chunk: Received, awaited: boolean): void {
    const { stream, listening } = this;
    // Those who take plain bytes need no frames, but a request must know what came before it.
    if (listening.bytes && !listening.frame && !this.asked) return stream.interrupt('missed');
    if (chunk.addressed) stream.interrupt('cut');
    stream.push(chunk, awaited);
  }

  ask(question: Question, afresh: boolean): void {
    this.asked = true;
    this.stream.ask(question, afresh);
  }

  /** Gives the frame as the client gets it. */
  frame({ mended, ...frame }: Frame, call?: number): Frame {
    if (mended) this.mends++;
    if (this.framesWanted) this.observer.frame(frame);
    if (!this.listening.frame || !this.admits('frame')) return frame;
    const gap = this.lost.frame ? 'overflow' : this.gap;
    this.deliver({
      type: 'frame',
      frame: gap ? { ...frame, errors: withError(frame.errors, gap) } : frame,
      call,
      timestamp: this.timestamp(),
    });
    this.lost.frame = false;
    this.gap = undefined;
    return frame;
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

  private discarded(discard: Discard): void {
    if (!this.framesWanted) return;
    this.discardedBytes += discard.count;
    this.observer.discarded(discard);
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
