export type Table = 'holding' | 'input' | 'coil' | 'discrete';

/** Neighbouring registers, or bits as 0 and 1. */
export interface Run {
  table: Table;
  address: number;
  values: number[];
  /** The bits of each value that count. Without it, all. */
  mask?: number;
}

/** Where one field of a map lies. */
export interface FieldPlace {
  name: string;
  table: Table;
  address: number;
  /** Registers or bits. */
  size: number;
  /** Its bits in each of them. */
  mask: number;
  writable: boolean;
}

export const ALL_BITS = 0xffff;
export const holdsBits = (table: Table): boolean => table === 'coil' || table === 'discrete';

export function tableOf(fc: number): Table {
  if (fc === 1 || fc === 5 || fc === 15) return 'coil';
  return fc === 2 ? 'discrete' : fc === 4 ? 'input' : 'holding';
}

export const toWords = (data: Uint8Array): number[] =>
  Array.from({ length: data.length >> 1 }, (_, i) => (data[2 * i] << 8) | data[2 * i + 1]);

export const fromWords = (words: readonly number[]): Uint8Array =>
  Uint8Array.from(words.flatMap((word) => [word >> 8, word & 0xff]));
