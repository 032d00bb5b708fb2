import { describe } from '../../common';
import { type Field, holdsBits, wordCount } from './field';
import type { RegisterMap } from './map';
import { type Decimal, decimalOf, plus, times } from '../pdu/decimal';
import { decodeValues, valueOfDecimal } from '../pdu/decode-values';
import { reorder } from '../pdu/format';
import { type IntegerCoding, integerOf, integerRange, patternOfBytes, patternOfInteger } from '../pdu/integers';
import type { FieldValue } from '../types';
import { bytesOfWords, type WordsOf } from './words';

/** Beyond this it is no scale factor, but a device's way of saying that it has none, such as 0x8000. */
const MAX_POWER = 30;

export const isPower = (value: unknown): value is number =>
  typeof value === 'number' && Number.isInteger(value) && Math.abs(value) <= MAX_POWER;

/** The power of ten that a field's `scaleBy` gives: null if it holds none, undefined if it is not known. */
export function powerOf(map: RegisterMap, field: Field, wordsOf: WordsOf): number | null | undefined {
  const factor = map.field(field.scaleBy);
  if (!factor) return 0;
  const power = decodeField(map, factor, wordsOf);
  if (power === undefined) return undefined;
  return isPower(power) ? power : null;
}

/** What one count of the raw value is worth. */
export const stepOf = ({ scale }: Field, power: number): Decimal =>
  times(decimalOf(scale), { digits: 1n, exponent: power });

function decodeText(bytes: Uint8Array, field: Field): string {
  const text = String(decodeValues(bytes, field)[0]);
  return field.trim ? text.split('\0')[0].replace(/^ +| +$/g, '') : text;
}

export const codingOf = (field: Field): IntegerCoding => ({
  dataType: field.bits?.flag ? 'uint' : field.dataType,
  width: field.bits?.width ?? 16 * wordCount(field),
  signMagnitude: field.signMagnitude,
});

/** The field's own bits; null if they are one of the `invalid` patterns. */
function patternIn(bytes: Uint8Array, field: Field): bigint | null {
  const whole = patternOfBytes(reorder(bytes, field));
  const { width } = codingOf(field);
  const own = BigInt.asUintN(width, whole >> BigInt(field.bits?.low ?? 0));
  // A pattern that is too wide for the field's bits speaks of its whole register.
  const matches = (pattern: bigint) => pattern === (pattern >> BigInt(width) ? whole : own);
  return field.invalid?.some((pattern) => pattern !== 'NaN' && matches(BigInt(pattern))) ? null : own;
}

/** Manuals write 0x8000 for a signed value and -1 for an unsigned one, so a number out of range names a bit pattern. */
export function labelledPattern(key: bigint, field: Field): bigint | undefined {
  const coding = codingOf(field);
  const [min, max] = integerRange(coding);
  if (key >= min && key <= max) return patternOfInteger(key, coding);
  const pattern = BigInt.asUintN(coding.width, key);
  return pattern === key || BigInt.asIntN(coding.width, key) === key ? pattern : undefined;
}

/** A label, or else the number before any scaling; null if the registers hold none. */
function rawOf(bytes: Uint8Array, field: Field): string | bigint | number | null {
  const { dataType, labels, invalid } = field;
  const pattern = patternIn(bytes, field);
  if (pattern === null) return null;
  if (dataType.startsWith('float')) {
    const float = Number(decodeValues(bytes, { ...field, scale: 1 })[0]);
    return Number.isNaN(float) && invalid?.includes('NaN') ? null : (labels?.[float] ?? float);
  }
  const raw = integerOf(pattern, codingOf(field));
  if (!labels) return raw;
  const byPattern = [pattern, BigInt.asIntN(codingOf(field).width, pattern)].find(
    (key) => String(key) in labels && labelledPattern(key, field) === pattern,
  );
  return labels[String(raw)] ?? labels[String(byPattern)] ?? raw;
}

/** One field's value; undefined if its registers, or those of its scale factor, are not known. */
export function decodeField(map: RegisterMap, field: Field, wordsOf: WordsOf): FieldValue | undefined {
  const words = wordsOf(field);
  if (!words) return undefined;
  if (holdsBits(field.table)) return field.labels?.[words[0]] ?? words[0] !== 0;
  const bytes = bytesOfWords(words);
  if (field.dataType === 'string') return decodeText(bytes, field);

  const raw = rawOf(bytes, field);
  if (raw === null || typeof raw === 'string') return raw;
  if (typeof raw === 'number' && !Number.isFinite(raw)) return raw * field.scale;
  if (field.bits?.flag) return raw !== 0n;
  const power = powerOf(map, field, wordsOf);
  if (typeof power !== 'number') return power;

  const counts = typeof raw === 'number' ? decimalOf(raw) : { digits: raw, exponent: 0 };
  const scaled = times(counts, stepOf(field, power));
  return valueOfDecimal(field.offset === 0 ? scaled : plus(scaled, decimalOf(field.offset)), field);
}

/** Why a field that has no `invalid` pattern for it reads as null: its BCD has a digit above 9. */
function undecodable(field: Field, wordsOf: WordsOf): string | undefined {
  const words = field.dataType.startsWith('bcd') && !holdsBits(field.table) && wordsOf(field);
  if (!words || patternIn(bytesOfWords(words), field) === null || rawOf(bytesOfWords(words), field) !== null) return;
  return `${describe(field.name)} is null, since it has a digit above 9, which BCD cannot have. Check its type and its address.`;
}

/** Whether the value is one that `min` and `max` let a master write. */
export function isWithinLimits(map: RegisterMap, field: Field, wordsOf: WordsOf): boolean {
  const value = decodeField(map, field, wordsOf) ?? NaN;
  if (typeof value === 'string' && Object.values(field.labels ?? {}).includes(value)) return true;
  return Number(value) >= (field.min ?? -Infinity) && Number(value) <= (field.max ?? Infinity);
}

/** Values by name, in the order of `fields`. One that is not known is left out. */
export function decodeFields(
  map: RegisterMap,
  fields: readonly Field[],
  wordsOf: WordsOf,
  warn?: (message: string) => void,
): Record<string, FieldValue> {
  const entries = fields.map((field) => [field.name, decodeField(map, field, wordsOf)] as const);
  for (const why of fields.flatMap((field) => undecodable(field, wordsOf) ?? [])) warn?.(why);
  return Object.fromEntries(entries.filter((entry): entry is [string, FieldValue] => entry[1] !== undefined));
}

/** For `msg.units`. */
export function unitsOf(fields: readonly Field[]): Record<string, string> {
  return Object.fromEntries(fields.flatMap(({ name, unit }) => (unit ? [[name, unit]] : [])));
}
