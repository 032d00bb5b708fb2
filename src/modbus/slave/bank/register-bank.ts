import { TABLES } from '../../map';
import { ALL_BITS, type FieldPlace, type Run, type Table } from './types';

/** Cells lie in pages of typed memory, which the service can take in small steps and its collector need not search. */
const CELLS = 64;
/** A cell's words: its value, the bits that have been given one, and the bits that were given null and cannot hold it. */
const [VALUE, GIVEN, LOST, CELL_WORDS] = [0, 1, 2, 3];
const PAGE_WORDS = CELLS * CELL_WORDS;
/** A packed page has its number before it, in two words. */
const PACKED_WORDS = 2 + PAGE_WORDS;
const PAGES_PER_STEP = 4;

const numberOf = (table: Table, address: number) => Math.floor(address / CELLS) * 4 + TABLES.indexOf(table);

/** Packed pages in the order of their numbers. Those before `next` have been merged. */
class Patch {
  next = 0;
  readonly count: number;
  private readonly words: Uint16Array;
  private readonly taken = new Set<number>();

  constructor(packed: Uint8Array) {
    // A copy, since the bytes may not be aligned.
    this.words = new Uint16Array(new Uint8Array(packed).buffer);
    this.count = this.words.length / PACKED_WORDS;
  }

  numberAt(index: number): number {
    return this.words[index * PACKED_WORDS] * 0x10000 + this.words[index * PACKED_WORDS + 1];
  }

  /** The page with this number, unless it has none or has given it before. */
  take(number: number): Uint16Array | undefined {
    let [low, high] = [this.next, this.count];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.numberAt(middle) < number) low = middle + 1;
      else high = middle;
    }
    if (low === this.count || this.numberAt(low) !== number || this.taken.has(low)) return undefined;
    this.taken.add(low);
    return this.words.subarray(low * PACKED_WORDS + 2, (low + 1) * PACKED_WORDS);
  }
}

function merge(page: Uint16Array, at: number, value: number, given: number, lost: number): void {
  const others = ~(given | lost);
  page[at + VALUE] = (page[at + VALUE] & others) | (value & ~others);
  page[at + GIVEN] = (page[at + GIVEN] & others) | given;
  page[at + LOST] = (page[at + LOST] & others) | lost;
}

/** A slave's four tables. What has had no value reads as 0. */
export class RegisterBank {
  private readonly pages = new Map<number, Uint16Array>();
  private readonly patches: Patch[] = [];

  /** Runs in the form that `patch` takes. */
  static pack(runs: readonly Run[]): Buffer {
    const bank = new RegisterBank();
    bank.write(runs);
    return bank.pack();
  }

  /** Whether `step` has work to do. */
  get merging(): boolean {
    return this.patches.length > 0;
  }

  write(runs: readonly Run[]): void {
    for (const { table, address, values, mask = ALL_BITS, lost } of runs) {
      values.forEach((value, i) => {
        const number = numberOf(table, address + i);
        const at = ((address + i) % CELLS) * CELL_WORDS;
        merge(this.upToDate(number) ?? this.page(number), at, value, lost ? 0 : mask, lost ? mask : 0);
      });
    }
  }

  /** Takes another bank's values. All count from now on, but a page is merged only by `step`, or when it is used. */
  patch(packed: Uint8Array): void {
    if (packed.length) this.patches.push(new Patch(packed));
  }

  /** Merges a few pages, however many wait. */
  step(): void {
    for (let i = 0; i < PAGES_PER_STEP && this.merging; i++) {
      const [first] = this.patches;
      this.mergeFrom(first, first.numberAt(first.next));
      if (++first.next === first.count) this.patches.shift();
    }
  }

  /** What brings an empty bank to this one's state. */
  pack(): Buffer {
    while (this.merging) this.step();
    const words = new Uint16Array(this.pages.size * PACKED_WORDS);
    for (const [i, [number, page]] of [...this.pages].sort(([a], [b]) => a - b).entries()) {
      words.set([number >>> 16, number & 0xffff], i * PACKED_WORDS);
      words.set(page, i * PACKED_WORDS + 2);
    }
    return Buffer.from(words.buffer);
  }

  /** The values now, or after the writes that are `coming`. */
  read(table: Table, address: number, quantity: number, coming: readonly Run[] = []): number[] {
    const words = Array.from({ length: quantity }, (_, i) => this.word(table, address + i, VALUE));
    for (const { values, mask = ALL_BITS, ...run } of coming) {
      values.forEach((value, i) => {
        const at = run.address + i - address;
        if (run.table === table && at in words) words[at] = (words[at] & ~mask) | (value & mask);
      });
    }
    return words;
  }

  isLost({ table, address, size, mask }: FieldPlace): boolean {
    for (let at = address; at < address + size; at++) if (this.word(table, at, LOST) & mask) return true;
    return false;
  }

  /** Whether all of the field has had a value, or will have after the writes that are `coming`. */
  hasValue({ table, address, size, mask }: FieldPlace, coming: readonly Run[] = []): boolean {
    for (let at = address; at < address + size; at++) {
      let given = this.word(table, at, GIVEN);
      for (const run of coming) {
        if (run.table === table && at >= run.address && at < run.address + run.values.length)
          given |= run.mask ?? ALL_BITS;
      }
      if ((given & mask) !== mask) return false;
    }
    return true;
  }

  private word(table: Table, address: number, which: number): number {
    return this.upToDate(numberOf(table, address))?.[(address % CELLS) * CELL_WORDS + which] ?? 0;
  }

  private upToDate(number: number): Uint16Array | undefined {
    for (const patch of this.patches) this.mergeFrom(patch, number);
    return this.pages.get(number);
  }

  private mergeFrom(patch: Patch, number: number): void {
    const from = patch.take(number);
    if (!from) return;
    const page = this.page(number);
    for (let at = 0; at < PAGE_WORDS; at += CELL_WORDS)
      merge(page, at, from[at + VALUE], from[at + GIVEN], from[at + LOST]);
  }

  private page(number: number): Uint16Array {
    const page = this.pages.get(number) ?? new Uint16Array(PAGE_WORDS);
    this.pages.set(number, page);
    return page;
  }
}
