import { type Field, wordCount, wordsEach } from './field';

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
