import type { Suspect } from '../../common';
import type { Chunk, LineError } from './types';

const ERRORS: readonly LineError[] = [
  'parity',
  'framing',
  'noise',
  'break',
  'overrun',
  'overflow',
  'line',
  'doubled',
  'checksum',
];

export const flagOf = (error: LineError): number => 1 << ERRORS.indexOf(error);
export const errorsOf = (flags: number): LineError[] => ERRORS.filter((_, bit) => flags & (1 << bit));

const LOSS = flagOf('overrun') | flagOf('overflow') | flagOf('line');

/** The bytes that are in no frame yet, each with its errors as flags. */
export class Backlog {
  /** Of the first byte held, in the stream. */
  position = 0;
  private store = Buffer.alloc(1024);
  private flags = new Uint16Array(1024);
  private head = 0;
  private tail = 0;
  /** No byte from this position in the stream on has a flag, so clean frames skip the look. */
  private cleanFrom = 0;
  /** Losses that were marked on discarded bytes. */
  private carried = 0;
  /** By their positions in the stream. */
  private doubts: Suspect[] = [];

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
    for (const { from, to, error, burst, copies } of marks) {
      const at = this.position + this.length;
      if (copies && burst !== undefined) this.doubts.push({ from: at + from, to: at + to, burst, copies });
      const flag = flagOf(error);
      for (let i = Math.max(from, 0); i < Math.min(to, bytes.length); i++) this.flags[this.tail + i] |= flag;
    }
    this.tail += bytes.length;
    if (marks.length > 0) this.cleanFrom = this.position + this.length;
  }

  /** The runs among the first bytes that may hold one twice. */
  suspects(count: number): Suspect[] {
    const { position } = this;
    const among = this.doubts.filter(({ from }) => from < position + count);
    return among.map((run) => ({ ...run, from: run.from - position, to: run.to - position }));
  }

  /** Of the first bytes, with any loss carried over. */
  flagsOf(count: number): number {
    let flags = this.carried;
    const marked = this.head + Math.min(count, this.cleanFrom - this.position);
    for (let i = this.head; i < marked; i++) flags |= this.flags[i];
    return flags;
  }

  /** Removes the first bytes for a frame. Returns their flags. */
  consume(count: number): number {
    const flags = this.flagsOf(count);
    this.carried = 0;
    this.head += count;
    this.position += count;
    if (this.doubts.length) this.doubts = this.doubts.filter(({ to }) => to > this.position);
    return flags;
  }

  /** The next frame cannot have been touched by a restart of the UART. */
  forgetRestart(): void {
    this.carried &= ~flagOf('line');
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
      this.flags = new Uint16Array(needed);
    }
    store.copy(this.store, 0, head, tail);
    this.flags.set(flags.subarray(head, tail));
    this.head = 0;
    this.tail = tail - head;
  }
}
