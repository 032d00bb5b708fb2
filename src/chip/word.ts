import type { WordFormat } from './types';

/** Bit times in one word: start, data, parity or the ninth bit, and stop. */
export function wordBits(format: Omit<WordFormat, 'baud'> & { baud?: number; multidrop?: boolean }): number {
  return 1 + format.dataBits + (format.multidrop || format.parity !== 'none' ? 1 : 0) + format.stopBits;
}
