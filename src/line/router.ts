import { type LineEvent, type Received, sliceOf } from '../common';
import type { LineFormat, Outgoing } from './config';
import type { Inbox } from './inbox';

/** Hears a line, and takes nothing from it. Its hooks run inside the device, so none may use the bus. */
export interface Subscriber {
  /** When it next wants `heard`. */
  readonly deadline?: number;
  /** Bytes still due of a frame with a checksum. While there are any, the FIFO is polled for the frame's end. */
  readonly expected?: number;
  /** What it wants the line to run at between turns, in place of the port's own settings. */
  readonly format?: LineFormat;
  /** Whether it has too much waiting, if it can have. Flow control stops the far end only once all such have. */
  readonly behind?: boolean;
  /** All that arrives, at once, replies too. The chunk is shared, and must not be changed. */
  received?(chunk: Received): void;
  /** All that no turn has taken as its reply. */
  unclaimed?(chunk: Received): void;
  /** Bytes may be missing here, so what follows need not belong to what came before. `count` are known to be. */
  interrupted?(count: number): void;
  /** Everything that had arrived by `time` has been passed on. */
  heard?(time: number): void;
  /** Anybody's message has left, with its last stop bit by `endAt`. */
  sent?(message: Outgoing, endAt: number): void;
  event?(event: LineEvent): void;
  /** The port's settings or state may have changed. */
  changed?(): void;
}

/** From, and up to but not including. */
export type Span = [from: number, to: number];

/** Finds replies among bytes that are held back. */
export interface Sieve {
  /** In order, and without overlap. */
  spans(bytes: Buffer): Span[];
  /** The bytes are sifted after so long a silence, or else when the running step ends. */
  silenceMs?: number;
  /** The port's stream cuts the reply, so it gets the bytes at once. */
  framed?: boolean;
  /** The other bytes are not passed on, but reported as missed. */
  secret?: boolean;
}

/** Bytes that may be held back. Past this they are sifted as they are. */
const HOLD_LIMIT = 64 * 1024;

/** Gives each byte to those whom it is for: a reply to its turn, and every other byte to every subscriber. */
export class Router {
  subscribers: readonly Subscriber[] = [];
  private sieve?: Sieve;
  /** Chunks, and between them the times by which all had come. */
  private held: (Received | number)[] = [];
  private heldBytes = 0;
  private lastAt = 0;

  constructor(private readonly inbox: Inbox) {}

  get deadline(): number {
    const { sieve } = this;
    let at = sieve && !sieve.framed ? this.lastAt + (sieve.silenceMs ?? Infinity) : this.inbox.stream.deadline;
    for (const subscriber of this.subscribers) at = Math.min(at, subscriber.deadline ?? Infinity);
    return at;
  }

  get behind(): boolean {
    let any = false;
    for (const { behind } of this.subscribers) {
      if (behind === false) return false;
      any ||= behind === true;
    }
    return any;
  }

  subscribe(subscriber: Subscriber): void {
    this.subscribers = [...this.subscribers, subscriber];
  }

  unsubscribe(subscriber: Subscriber): void {
    this.subscribers = this.subscribers.filter((other) => other !== subscriber);
  }

  /** `sieve`: a reply may be in it. `awaited`: it answers a raw writer. */
  received(chunk: Received, sieve: Sieve | undefined, awaited: boolean): void {
    if (sieve?.secret) this.interrupted();
    else for (const subscriber of this.subscribers) subscriber.received?.(chunk);
    if (!sieve && !this.sieve?.silenceMs) this.release();
    if (!(this.sieve ??= sieve)) return this.pass(chunk, undefined, awaited);
    this.held.push(chunk);
    this.lastAt = chunk.lastAt;
    this.heldBytes += chunk.bytes.length;
    if (this.sieve.framed) this.inbox.cut(chunk, false);
    if (this.heldBytes > HOLD_LIMIT) this.release();
  }

  heard(time: number): void {
    const { sieve, held } = this;
    for (const subscriber of this.subscribers) subscriber.heard?.(time);
    if (!sieve || sieve.framed) return this.inbox.stream.heard(time);
    if (typeof held.at(-1) === 'number') held.pop();
    held.push(time);
    if (time >= this.lastAt + (sieve.silenceMs ?? Infinity)) this.release();
  }

  /** Sifts what is held back, and passes it on. */
  release(): void {
    const { sieve, held, inbox } = this;
    if (!sieve) return;
    this.sieve = undefined;
    this.held = [];
    this.heldBytes = 0;
    const spans = sieve.spans(Buffer.concat(held.flatMap((item) => (typeof item === 'number' ? [] : item.bytes))));
    let offset = 0;
    for (const item of held) {
      if (typeof item === 'number') {
        inbox.stream.heard(item);
        continue;
      }
      const { length } = item.bytes;
      let at = 0;
      for (const span of spans) {
        const [from, to] = [Math.max(span[0] - offset, at), Math.min(span[1] - offset, length)];
        if (from >= to) continue;
        if (from > at) this.pass(sliceOf(item, at, from), sieve);
        this.claim(sliceOf(item, from, to), sieve);
        at = to;
      }
      if (at < length) this.pass(sliceOf(item, at), sieve);
      offset += length;
    }
  }

  interrupted(count = 0): void {
    for (const subscriber of this.subscribers) subscriber.interrupted?.(count);
  }

  private claim(reply: Received, { secret, framed }: Sieve): void {
    const { inbox } = this;
    if (!secret) inbox.bytes(reply, true);
    if (framed) return;
    inbox.stream.interrupt('missed');
    // What was lost before a reply, in an overrun or a restart, may have been anybody's.
    for (const { error } of reply.marks) if (error === 'overrun' || error === 'line') inbox.markGap(error);
  }

  private pass(chunk: Received, sieve: Sieve | undefined, awaited = false): void {
    const { inbox } = this;
    if (sieve?.secret) {
      inbox.missed();
      return this.interrupted(chunk.bytes.length);
    }
    for (const subscriber of this.subscribers) subscriber.unclaimed?.(chunk);
    inbox.bytes(chunk, false);
    if (!sieve?.framed) inbox.cut(chunk, awaited);
  }
}
