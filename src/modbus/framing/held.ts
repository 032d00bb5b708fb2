import { spacingMs, type Suspect } from '../../common';
import type { Chunk, Mark } from '../../line/framing';
import { isIdle } from './pieces';

const NOTHING = Buffer.alloc(0);
const NO_MARKS: readonly Mark[] = [];

/** The bytes that a receiver has not given out yet, with their times and marks. Positions count from the first. */
export class Held {
  bytes: Buffer = NOTHING;
  /** How many bytes came before them. */
  passed = 0;
  /** Positions at which the sender went on after a pause, in order. */
  pauses: number[] = [];
  private marks = NO_MARKS;
  /** Oldest first. `from` counts from the first byte that ever came. */
  private readonly chunks: { from: number; firstAt: number; stepMs: number }[] = [];

  get length(): number {
    return this.bytes.length;
  }

  /** How many bytes have ever come. */
  get total(): number {
    return this.passed + this.bytes.length;
  }

  add({ bytes, firstAt, lastAt, marks }: Chunk): void {
    const at = this.bytes.length;
    this.chunks.push({ from: this.passed + at, firstAt, stepMs: spacingMs(bytes.length, firstAt, lastAt) });
    this.bytes = at ? Buffer.concat([this.bytes, bytes]) : bytes;
    if (marks.length) this.marks = [...this.marks, ...marksOf(marks, -at, bytes.length)];
  }

  pause(): void {
    const { length } = this.bytes;
    if (length && this.pauses.at(-1) !== length) this.pauses.push(length);
  }

  timeAt(at: number): number {
    const { from, firstAt, stepMs } = this.chunkAt(at);
    return firstAt + (this.passed + at - from) * stepMs;
  }

  /** When the bytes that were read together with this one began to arrive. */
  chunkTimeAt(at: number): number {
    return this.chunkAt(at).firstAt;
  }

  /** The runs in which the chip may have doubled a byte, counted from `from`. */
  doubled(from: number, to: number): Suspect[] {
    return marksOf(this.marks, from, to).flatMap(({ error, from, to, burst, copies = 1 }) =>
      error === 'doubled' && burst !== undefined ? { from, to, burst, copies } : [],
    );
  }

  /** Whether a word between these positions is known to have had a wrong parity or stop bit. */
  hasBadWord(from: number, to: number): boolean {
    const isWithin = (mark: Mark) => mark.from >= from && mark.to <= to;
    return this.marks.some((mark) => (mark.error === 'parity' || mark.error === 'framing') && isWithin(mark));
  }

  /** Of the first bytes, how many lie from the first to the last that is not idle. */
  noiseIn(length: number): number {
    const { bytes } = this;
    let from = 0;
    while (from < length && isIdle(bytes[from])) from++;
    while (from < length && isIdle(bytes[length - 1])) length--;
    return length - from;
  }

  take(length: number): Chunk {
    const { bytes, marks, chunks } = this;
    const taken = {
      bytes: bytes.subarray(0, length),
      firstAt: this.timeAt(0),
      lastAt: this.timeAt(length - 1),
      marks: marksOf(marks, 0, length),
    };
    this.passed += length;
    this.bytes = length === bytes.length ? NOTHING : bytes.subarray(length);
    this.marks = length === bytes.length ? NO_MARKS : marksOf(marks, length, bytes.length);
    if (this.pauses.length) this.pauses = this.pauses.map((at) => at - length).filter((at) => at > 0);
    if (length === bytes.length) chunks.length = 0;
    while (chunks.length > 1 && chunks[1].from <= this.passed) chunks.shift();
    return taken;
  }

  private chunkAt(at: number) {
    let index = this.chunks.length - 1;
    while (this.chunks[index].from > this.passed + at) index--;
    return this.chunks[index];
  }
}

/** The marks that touch the bytes from `from` up to `to`, counted from `from`. */
function marksOf(marks: readonly Mark[], from: number, to: number): readonly Mark[] {
  if (!marks.length) return marks;
  return marks
    .filter((mark) => mark.from < to && mark.to > from)
    .map((mark) => ({ ...mark, from: Math.max(mark.from - from, 0), to: Math.min(mark.to, to) - from }));
}
