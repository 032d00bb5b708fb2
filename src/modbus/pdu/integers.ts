/** How a whole number is held in bits: plain, in two's complement, as decimal digits, or with a sign bit. */
import { abs } from './decimal';

export interface IntegerCoding {
  /** `uint`, `int` or `bcd`, and anything after it. */
  dataType: string;
  /** Bits, the sign included. */
  width: number;
  signMagnitude?: boolean;
}

const isBcd = ({ dataType }: IntegerCoding) => dataType.startsWith('bcd');
const isTwosComplement = (coding: IntegerCoding) => coding.dataType.startsWith('int') && !coding.signMagnitude;
const signBit = ({ width }: IntegerCoding) => 1n << BigInt(width - 1);

export function integerRange(coding: IntegerCoding): [min: bigint, max: bigint] {
  if (isTwosComplement(coding)) return [-signBit(coding), signBit(coding) - 1n];
  const ones = (coding.signMagnitude ? signBit(coding) : 2n * signBit(coding)) - 1n;
  const max = isBcd(coding) ? BigInt(ones.toString(16).replaceAll('f', '9')) : ones;
  return [coding.signMagnitude ? -max : 0n, max];
}

/** Null for BCD with a digit above 9. */
export function integerOf(pattern: bigint, coding: IntegerCoding): bigint | null {
  if (isTwosComplement(coding)) return BigInt.asIntN(coding.width, pattern);
  const sign = coding.signMagnitude ? pattern & signBit(coding) : 0n;
  const digits = (pattern - sign).toString(isBcd(coding) ? 16 : 10);
  if (/\D/.test(digits)) return null;
  return sign ? -BigInt(digits) : BigInt(digits);
}

/** The bits of a number that is within `integerRange`. */
export function patternOfInteger(value: bigint, coding: IntegerCoding): bigint {
  if (isTwosComplement(coding)) return BigInt.asUintN(coding.width, value);
  return (isBcd(coding) ? BigInt(`0x${abs(value)}`) : abs(value)) | (value < 0n ? signBit(coding) : 0n);
}

/** Big-endian. */
export const patternOfBytes = (bytes: Uint8Array): bigint =>
  bytes.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);

export const bytesOfPattern = (pattern: bigint, size: number): Uint8Array =>
  Uint8Array.from({ length: size }, (_, i) => Number((pattern >> BigInt(8 * (size - 1 - i))) & 0xffn));
