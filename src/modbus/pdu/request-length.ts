import { MAX_READ, MEI_IDENTIFICATION } from './functions';

const FIXED: Partial<Record<number, number>> = { 7: 4, 8: 8, 11: 4, 12: 4, 17: 4, 22: 10, 24: 6 };
/** Where the byte count stands, by function code. */
const COUNT_AT: Partial<Record<number, number>> = { 15: 6, 16: 6, 20: 2, 21: 2, 23: 10 };

/**
 * The size of the RTU request that `bytes` begin with, by its own account; a lower bound while they are too few to say.
 * Undefined for a function code whose layout is not known.
 */
export function requestLength(bytes: Uint8Array): number | undefined {
  if (bytes.length < 3) return 4;
  const fc = bytes[1];
  if (fc >= 1 && fc <= 6) return 8;
  if (fc === 43) return bytes[2] === MEI_IDENTIFICATION ? 7 : undefined;
  const countAt = COUNT_AT[fc];
  return countAt === undefined ? FIXED[fc] : countAt + 3 + (bytes[countAt] ?? 0);
}

/** False once the bytes show a quantity or a byte count that no master sends, so that they are more likely a reply. */
export function isPlausibleRequest(bytes: Uint8Array): boolean {
  const fc = bytes[1];
  if (fc === 1 || fc === 2 || fc === 3 || fc === 4) {
    const quantity = (bytes[4] << 8) | bytes[5];
    return bytes.length < 6 || (quantity >= 1 && quantity <= MAX_READ[fc]);
  }
  const countAt = COUNT_AT[fc] ?? 0;
  if (countAt < 6 || bytes.length <= countAt) return true;
  const quantity = (bytes[countAt - 2] << 8) | bytes[countAt - 1];
  return bytes[countAt] === (fc === 15 ? Math.ceil(quantity / 8) : 2 * quantity);
}
