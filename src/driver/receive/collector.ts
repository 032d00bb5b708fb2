import { FIFO_WORDS } from '../../chip/registers';
import type { Counts, Received, WordError } from '../types';

const CAPACITY = 2048;

/** Among the words from `from` up to `to`, so many are copies of the word that follows them (erratum E2). */
interface Suspicion {
  from: number;
  to: number;
  copies: number;
  /** The read was held up, so some of those that were counted as copies may have arrived. */
  orFewer: boolean;
  burst: number;
}

const shifted = <Range extends { from: number; to: number }>(range: Range, by: number): Range => ({
  ...range,
  from: range.from - by,
  to: range.to - by,
});

/** Gathers the words of several reads into one chunk, so that a fast line does not cost a message per burst. */
export class Collector {
  private readonly bytes = Buffer.alloc(CAPACITY);
  private length = 0;
  private marks: Received['marks'] = [];
  private suspicions: Suspicion[] = [];
  private bursts = 0;
  private firstAt = 0;
  private lastAt = 0;
  private address?: number;
  private addressed = false;

  constructor(
    private readonly counts: Counts,
    private readonly deliver: (chunk: Received) => void,
  ) {}

  /** Its last word may be a copy of the next, so it is best flushed after one more read. */
  get awaitsOriginal(): boolean {
    return this.suspicions.length > 0 && this.suspicions[this.suspicions.length - 1].to >= this.length && !this.full;
  }

  private get full(): boolean {
    return this.length > CAPACITY - FIFO_WORDS;
  }

  /** Whether it should be flushed before the next read, if words may wait up to `ms`. */
  isDue(ms: number): boolean {
    return this.full || this.lastAt - this.firstAt >= ms;
  }

  /** Marks words that are about to be added, counting from the next one. */
  mark(error: WordError, from = 0, count = 1): void {
    this.marks.push({ from: this.length + from, to: this.length + from + count, error });
  }

  /** The next `count` words hold `copies`. */
  suspect(count: number, copies: number, orFewer: boolean): void {
    this.suspicions.push({ from: this.length, to: this.length + count, copies, orFewer, burst: this.bursts++ });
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
    if (this.suspicions.length) this.markCopies();
    const marks = this.marks.filter((mark) => mark.from < length);
    this.marks = this.marks.filter((mark) => mark.from >= length).map((mark) => shifted(mark, length));
    this.length = 0;
    this.addressed = false;
    this.deliver({ bytes, firstAt, lastAt, marks, address, addressed });
  }

  /** A copy stands before its original, so only a run of equal words can hold one. */
  private markCopies(): void {
    const { bytes, length } = this;
    for (const { from, to, copies, orFewer, burst } of this.suspicions) {
      const before = this.marks.length;
      const end = Math.min(to + 1, length);
      for (let first = Math.max(from, 0), next = first; first < Math.min(to, end); first = next) {
        while (next < end && bytes[next] === bytes[first]) next++;
        const originalUnread = next === length && length <= to;
        const room = Math.min(copies, next - first - (originalUnread ? 0 : 1));
        if (room >= (orFewer ? 1 : copies))
          this.marks.push({ from: first, to: next, error: 'doubled', burst, copies: room });
      }
      if (this.marks.length > before) this.counts.doubled++;
    }
    this.suspicions = this.suspicions.filter(({ to }) => to > length).map((each) => shifted(each, length));
  }
}
