import { spacingMs } from '../../common';
import type { Chunk } from './types';

/** What is left of a chunk after its first `count` bytes. */
function after({ bytes, firstAt, lastAt, marks, address }: Chunk, count: number): Chunk[] {
  if (count >= bytes.length) return [];
  const kept = marks
    .filter(({ to }) => to > count)
    .map((mark) => ({ ...mark, from: mark.from - count, to: mark.to - count }));
  const from = firstAt + count * spacingMs(bytes.length, firstAt, lastAt);
  return [{ bytes: bytes.subarray(count), firstAt: from, lastAt, marks: kept, address }];
}

/** Holds back what may be a request coming back, and drops it if all of it does. */
export class Echo {
  private held: Chunk[] = [];

  /** `afterBreak`: on a shared wire the request's break comes back too, as a 0x00. */
  constructor(
    private due: Buffer,
    private afterBreak = false,
  ) {}

  /** Gives what has turned out to be no echo. */
  filter(chunk: Chunk): Chunk[] {
    if (this.afterBreak && chunk.bytes[0] === 0) this.due = Buffer.concat([Buffer.alloc(1), this.due]);
    this.afterBreak = false;
    const { due } = this;
    if (!due.length) return [chunk];
    const count = Math.min(due.length, chunk.bytes.length);
    if (due.compare(chunk.bytes, 0, count, 0, count) !== 0) return [...this.release(), chunk];
    this.due = due.subarray(count);
    if (this.due.length) this.held.push(chunk);
    else this.held = [];
    return after(chunk, count);
  }

  /** Gives up on the rest of the echo. */
  release(): Chunk[] {
    this.due = Buffer.alloc(0);
    return this.held.splice(0);
  }
}
