import { type Field, holdsBits } from './field';
import type { RegisterMap } from './map';
import { type Decimal, decimalOf, plus, times, toNumber, toText } from '../pdu/decimal';
import { decodeValues } from '../pdu/decode-values';
import { reorder } from '../pdu/format';
import type { FieldValue } from '../types';
import { bytesOfWords, type WordsOf } from './image';

/** Beyond this it is no scale factor, but a device's way of saying that it has none, such as 0x8000. */
const MAX_POWER = 30;

/** The power of ten that a field's `scaleBy` gives: null if it holds none, undefined if it is not known. */
export function powerOf(map: RegisterMap, field: Field, wordsOf: WordsOf): number | null | undefined {
  const factor = map.field(field.scaleBy);
  if (!factor) return 0;
  const power = decodeField(map, factor, wordsOf);
  if (power === undefined) return undefined;
  return typeof power === 'number' && Number.isInteger(power) && Math.abs(power) <= MAX_POWER ? power : null;
}

/** What one count of the raw value is worth. */
export const stepOf = ({ scale }: Field, power: number): Decimal =>
  times(decimalOf(scale), { digits: 1n, exponent: power });

function decodeText(bytes: Uint8Array, field: Field): string {
  const text = String(decodeValues(bytes, field)[0]);
  return field.trim ? text.split('\0')[0].replace(/^ +| +$/g, '') : text;
}

/** The number in the registers, before any scaling; null if it is one of the `invalid` patterns. */
function rawOf(bytes: Uint8Array, field: Field): bigint | number | null {
  const { dataType, bits, invalid = [] } = field;
  const whole = reorder(bytes, field).reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  const width = bits?.width ?? 8 * bytes.length;
  const own = BigInt.asUintN(width, whole >> BigInt(bits?.low ?? 0));
  // A pattern that is too wide for the field's bits speaks of its whole register.
  const matches = (pattern: bigint) => pattern === (pattern >> BigInt(width) ? whole : own);
  if (invalid.some((pattern) => pattern !== 'NaN' && matches(BigInt(pattern)))) return null;
  if (!dataType.startsWith('float')) return dataType.startsWith('int') && !bits?.flag ? BigInt.asIntN(width, own) : own;
  const float = Number(decodeValues(bytes, { ...field, scale: 1 })[0]);
  return Number.isNaN(float) && invalid.includes('NaN') ? null : float;
}

/** One field's value; undefined if its registers, or those of its scale factor, are not known. */
export function decodeField(map: RegisterMap, field: Field, wordsOf: WordsOf): FieldValue | undefined {
  const words = wordsOf(field);
  if (!words) return undefined;
  if (holdsBits(field.table)) return field.labels?.[words[0]] ?? words[0] !== 0;
  const bytes = bytesOfWords(words);
  if (field.dataType === 'string') return decodeText(bytes, field);

  const raw = rawOf(bytes, field);
  if (raw === null) return null;
  if (typeof raw === 'number' && !Number.isFinite(raw)) return raw * field.scale;
  const label = field.labels?.[String(raw)];
  if (label !== undefined) return label;
  if (field.bits?.flag) return raw !== 0n;
  const power = powerOf(map, field, wordsOf);
  if (typeof power !== 'number') return power;

  const counts = typeof raw === 'number' ? decimalOf(raw) : { digits: raw, exponent: 0 };
  const scaled = times(counts, stepOf(field, power));
  const exact = field.offset === 0 ? scaled : plus(scaled, decimalOf(field.offset));
  const value = toNumber(exact);
  if (!field.dataType.endsWith('int64')) return value;
  // Text where a number would lose digits, as a read by address gives.
  const text = toText(exact);
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER && toText(decimalOf(value)) === text ? value : text;
}

/** Values by name, in the order of `fields`. One that is not known is left out. */
export function decodeFields(map: RegisterMap, fields: readonly Field[], wordsOf: WordsOf): Record<string, FieldValue> {
  const entries = fields.map((field) => [field.name, decodeField(map, field, wordsOf)] as const);
  return Object.fromEntries(entries.filter((entry): entry is [string, FieldValue] => entry[1] !== undefined));
}

/** For `msg.units`. */
export function unitsOf(fields: readonly Field[]): Record<string, string> {
  return Object.fromEntries(fields.flatMap(({ name, unit }) => (unit ? [[name, unit]] : [])));
}
