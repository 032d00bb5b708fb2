import { type Field, type Table, wordCount, wordsEach } from './field';

/** Gives a field's registers, or its bit as 0 or 1; undefined if they are not known. */
export type WordsOf = (field: Field) => readonly number[] | undefined;

export const bytesOfWords = (words: readonly number[]): Uint8Array =>
  Uint8Array.from(words.flatMap((word) => [word >> 8, word & 0xff]));

export const wordsOfBytes = (bytes: Uint8Array): number[] =>
  Array.from({ length: bytes.length >> 1 }, (_, i) => (bytes[2 * i] << 8) | bytes[2 * i + 1]);

/** A field's part of the words that a request carries from `address` on. */
export function wordsOfField(field: Field, address: number, words: readonly number[]): number[] {
  const at = (field.address - address) * wordsEach(field);
  return words.slice(at, at + wordCount(field));
}

/** What is known of one device's four tables. */
export class RegisterImage {
  private readonly tables: Record<Table, Map<number, number>> = {
    holding: new Map(),
    input: new Map(),
    coil: new Map(),
    discrete: new Map(),
  };

  set(table: Table, address: number, words: readonly (number | boolean)[]): this {
    words.forEach((word, i) => this.tables[table].set(address + i, Number(word)));
    return this;
  }

  readonly wordsOf: WordsOf = ({ table, address, quantity }) => {
    const words = Array.from({ length: quantity }, (_, i) => this.tables[table].get(address + i));
    return words.every((word) => word !== undefined) ? words : undefined;
  };
}
