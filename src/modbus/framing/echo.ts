import { isCopy, mayMirror, startAlike } from '../pdu/functions';
import { type LineFraming, MAX_PDU } from './framing';
import type { Held } from './held';
import { MAX_STRAY } from './pieces';

interface Sent {
  bytes: Buffer;
  /** No answer can begin to arrive before then. */
  endAt: number;
  /** When it is known to have left. */
  leftAt: number;
  /** How many bytes had come before it. */
  after: number;
}

/**
 * Tells the echo of what this side has sent from an answer to it. The confirmation of a write is a copy too, so a
 * master would take its echo for success, and a slave that answered its own echo would never stop.
 */
export class Echo {
  /** Whether the line returns what is sent, as last seen. */
  seen?: boolean;
  private sent?: Sent;

  constructor(
    private readonly held: Held,
    private readonly framing: LineFraming,
  ) {}

  expect(bytes: Buffer, endAt: number): void {
    const fits = bytes.length >= this.framing.sizeOf(1) && bytes.length <= this.framing.sizeOf(MAX_PDU);
    this.sent = fits ? { bytes, endAt, leftAt: Infinity, after: this.held.total } : undefined;
  }

  stillLeaving(at: number): void {
    if (this.sent) this.sent.endAt = Math.max(this.sent.endAt, at);
  }

  left(at: number): void {
    if (this.sent) this.sent.leftAt = at;
  }

  /** An echo begins to come while its original leaves, so silence until then shows that there is none. */
  heard(time: number): void {
    const { sent } = this;
    if (sent && time >= sent.leftAt && this.held.total === sent.after) this.settle(false);
  }

  settle(seen = this.seen): void {
    this.seen = seen;
    this.sent = undefined;
  }

  /** Whether bytes that began to arrive at this time were too early for an answer. */
  isEarly(time: number): boolean {
    return this.sent !== undefined && time < this.sent.endAt;
  }

  /** The size of the echo, if the held bytes at `at` may be it as far as they go. They are `bytes`, from `from` on. */
  sizeAt(at: number, bytes: Buffer, from: number): number {
    const { sent, held, framing } = this;
    if (!sent || bytes[from] !== sent.bytes[0]) return 0;
    const since = held.passed + at - sent.after;
    if (since < 0 || !startAlike(sent.bytes, bytes.subarray(from), sent.bytes.length)) return 0;
    if (this.isEarly(held.chunkTimeAt(at))) return sent.bytes.length;
    // A late wake-up can make an echo look as late as an answer. Then what the line did before decides.
    const message = since <= MAX_STRAY && !this.seen ? framing.decode(sent.bytes) : undefined;
    return since <= MAX_STRAY && !(message && mayMirror(message.pdu)) ? sent.bytes.length : 0;
  }

  is(bytes: Buffer): boolean {
    return this.sent !== undefined && isCopy(this.sent.bytes, bytes);
  }
}
