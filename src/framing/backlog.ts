import type { Chunk, LineError } from './types';

const ERRORS: readonly LineError[] = ['parity', 'framing', 'noise', 'break', 'overrun', 'overflow', 'line', 'doubled'];

export const flagOf = (error: LineError): number => 1 << ERRORS.indexOf(error);
export const errorsOf = (flags: number): LineError[] => ERRORS.filter((_, bit) => flags & (1 << bit));

const LOSS = flagOf('overrun') | flagOf('overflow') | flagOf('line');

/** The bytes that are in no frame yet, each with its errors as flags. */
export class Backlog {
  /** Of the first byte held, in the stream. */
  position = 0;
  private store = Buffer.alloc(1024);
  private flags = new Uint8Array(1024);
  private head = 0;
  private tail = 0;
  /** No byte from this position in the stream on has a flag, so clean frames skip the look. */
  private cleanFrom = 0;
  /** Losses that were marked on discarded bytes. */
  private carried = 0;

  get length(): number {
    return this.tail - this.head;
  }

  /** Good until the next `append`. */
  get bytes(): Buffer {
    return this.store.subarray(this.head, this.tail);
  }

  append({ bytes, marks }: Chunk): void {
    if (this.tail + bytes.length > this.store.length) this.makeRoom(bytes.length);
    this.store.set(bytes, this.tail);
    this.flags.fill(0, this.tail, this.tail + bytes.length);
    for (const { from, to, error } of marks) {
      const flag = flagOf(error);
      for (let i = Math.max(from, 0); i < Math.min(to, bytes.length); i++) this.flags[this.tail + i] |= flag;
    }
    this.tail += bytes.length;
    if (marks.length > 0) this.cleanFrom = this.position + this.length;
  }

  /** Removes the first bytes for a frame. Returns their flags, with any loss carried over. */
  consume(count: number): number {
    let flags = this.carried;
    const marked = this.head + Math.min(count, this.cleanFrom - this.position);
    for (let i = this.head; i < marked; i++) flags |= this.flags[i];
    this.carried = 0;
    this.head += count;
    this.position += count;
    return flags;
  }

  /** Removes the first bytes for good. Damage goes with them, but a loss stays for the next frame to report. */
  discard(count: number): void {
    this.carried = this.consume(count) & LOSS;
  }

  /** Leaves half the store free, so that a byte is moved a bounded number of times. */
  private makeRoom(count: number): void {
    const { head, tail, store, flags } = this;
    const needed = 2 * (this.length + count);
    if (needed > store.length) {
      this.store = Buffer.alloc(needed);
      this.flags = new Uint8Array(needed);
    }
    store.copy(this.store, 0, head, tail);
    this.flags.set(flags.subarray(head, tail));
    this.head = 0;
    this.tail = tail - head;
  }
}
