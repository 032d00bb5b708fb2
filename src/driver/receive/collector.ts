import { FIFO_WORDS } from '../../chip/registers';
import type { Received, WordError } from '../types';

const CAPACITY = 2048;

/** Gathers the words of several reads into one chunk, so that a fast line does not cost a message per burst. */
export class Collector {
  private readonly bytes = Buffer.alloc(CAPACITY);
  private length = 0;
  private marks: Received['marks'] = [];
  private firstAt = 0;
  private lastAt = 0;
  private address?: number;
  private addressed = false;

  constructor(private readonly deliver: (chunk: Received) => void) {}

  /** Whether it should be flushed before the next read, if words may wait up to `ms`. */
  isDue(ms: number): boolean {
    return this.length > CAPACITY - FIFO_WORDS || this.lastAt - this.firstAt >= ms;
  }

  /** Marks words that are about to be added, counting from the next one. */
  mark(error: WordError, from = 0, count = 1): void {
    this.marks.push({ from: this.length + from, to: this.length + from + count, error });
  }

  add(source: Buffer, from: number, count: number, mask: number, firstAt: number, lastAt: number): void {
    if (!this.length) this.firstAt = firstAt;
    this.lastAt = lastAt;
    for (let i = 0; i < count; i++) this.bytes[this.length++] = source[from + i] & mask;
  }

  /** What follows is for `address`. */
  readdress(address: number | undefined, byWord: boolean): void {
    this.flush();
    this.address = address;
    this.addressed = byWord;
  }

  /** Marks on words that have not come yet stay for them. */
  flush(): void {
    const { length, firstAt, lastAt, address, addressed } = this;
    if (!length) return;
    const bytes = Buffer.allocUnsafe(length);
    this.bytes.copy(bytes, 0, 0, length);
    const marks = this.marks.filter((mark) => mark.from < length);
    this.marks = this.marks
      .filter((mark) => mark.from >= length)
      .map(({ from, to, error }) => ({ from: from - length, to: to - length, error }));
    this.length = 0;
    this.addressed = false;
    this.deliver({ bytes, firstAt, lastAt, marks, address, addressed });
  }
}
