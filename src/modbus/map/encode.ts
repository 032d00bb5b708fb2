import { describe, listed } from '../../common';
import { type Field, holdsBits } from './field';
import type { RegisterMap } from './map';
import { bitsOf } from './value';
import { type Decimal, decimalOf, divide, parseDecimal, plus, times, toNumber, toText } from '../pdu/decimal';
import { encodeString, encodeValues } from '../pdu/encode-values';
import { CodecError } from '../pdu/error';
import { reorder } from '../pdu/format';
import { powerOf, stepOf } from './decode';
import { wordsOfBytes, type WordsOf } from './image';

/** A value in its field's registers. Only the bits that are set in `masks` are the field's. A coil is 0 or 1. */
export interface Patch {
  field: Field;
  words: number[];
  masks: number[];
}

export interface EncodeOptions {
  /** Gives the scale factors that are not among the values. */
  wordsOf?: WordsOf;
  /** For measurements: takes the nearest step in place of refusing, and null for the first `invalid` pattern. */
  nearest?: boolean;
}

const refuse = (field: Field, value: unknown, why: string) =>
  new CodecError('write', `The value for ${describe(field.name)} is ${describe(value)}, ${why}`);

/** The registers of a bit pattern, in the field's byte order. */
function wordsOfPattern(pattern: bigint, field: Field): number[] {
  const size = 2 * field.quantity;
  const bytes = Uint8Array.from({ length: size }, (_, i) => Number((pattern >> BigInt(8 * (size - 1 - i))) & 0xffn));
  return wordsOfBytes(reorder(bytes, field));
}

const widthOf = ({ bits, quantity }: Field) => bits?.width ?? 16 * quantity;

function rangeOf(field: Field): [min: bigint, max: bigint] {
  const width = BigInt(widthOf(field));
  const min = field.dataType.startsWith('int') && !field.bits?.flag ? -(1n << (width - 1n)) : 0n;
  return [min, min + (1n << width) - 1n];
}

function patchOf(field: Field, raw: bigint): Patch {
  if (holdsBits(field.table)) return { field, words: [Number(raw !== 0n)], masks: [0xffff] };
  const place = (bits: bigint) => BigInt.asUintN(widthOf(field), bits) << BigInt(field.bits?.low ?? 0);
  return { field, words: wordsOfPattern(place(raw), field), masks: wordsOfPattern(place(-1n), field) };
}

const wholePatch = (field: Field, words: number[]): Patch => ({ field, words, masks: words.map(() => 0xffff) });

/** The codec's own refusals do not know the field's name. */
function named<T>(field: Field, encode: () => T): T {
  try {
    return encode();
  } catch (error) {
    throw error instanceof CodecError
      ? new CodecError('write', `For ${describe(field.name)}, ${error.message}`)
      : error;
  }
}

function rawOfLabel(field: Field, value: unknown): bigint | undefined {
  if (typeof value !== 'string') return undefined;
  const raws = Object.entries(field.labels ?? {}).flatMap(([raw, text]) => (text === value.trim() ? raw : []));
  if (raws.length > 1) throw refuse(field, value, `which is the label of ${listed(raws, 'and')}. Give the number.`);
  return raws.length > 0 ? BigInt(raws[0]) : undefined;
}

function decimalIn(field: Field, value: unknown): Decimal {
  const isScalar = typeof value === 'number' || typeof value === 'bigint' || typeof value === 'string';
  const decimal = isScalar ? parseDecimal(String(value).trim()) : undefined;
  if (decimal) return decimal;
  const labels = Object.values(field.labels ?? {}).slice(0, 12);
  throw refuse(field, value, `which it cannot hold. Give ${listed([...labels.map(describe), 'a number'])}.`);
}

function countsOf(field: Field, value: unknown, amount: Decimal, step: Decimal, nearest: boolean): bigint {
  const shown = (raw: bigint) => toText(plus(times({ digits: raw, exponent: 0 }, step), decimalOf(field.offset)));
  const { quotient, exact, close } = divide(amount, step);
  const [min, max] = rangeOf(field);
  if (quotient < min || quotient > max) {
    const [low, high] = field.scale < 0 ? [max, min] : [min, max];
    throw refuse(field, value, `which is out of its range. Give ${shown(low)} to ${shown(high)}.`);
  }
  if (nearest) return quotient;
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw refuse(field, value, 'which is too large for a number to hold exactly. Give it as text or as a BigInt.');
  }
  // A computed number such as 0.1 + 0.2 misses its step by float noise alone.
  if (exact || (close && typeof value === 'number')) return quotient;
  throw refuse(field, value, `but it goes in steps of ${toText(step)}. Round it: the nearest is ${shown(quotient)}.`);
}

function invalidPatch(field: Field, pattern: string): Patch {
  if (pattern === 'NaN') return patchOf(field, field.quantity === 2 ? 0x7fc00000n : 0x7ff8n << 48n);
  const bits = BigInt(pattern);
  return bits >> BigInt(widthOf(field)) ? wholePatch(field, wordsOfPattern(bits, field)) : patchOf(field, bits);
}

function encodeField(map: RegisterMap, field: Field, value: unknown, wordsOf: WordsOf, nearest: boolean): Patch {
  if (value === null && nearest && field.invalid?.length) return invalidPatch(field, field.invalid[0]);
  const labelled = rawOfLabel(field, value);
  if (holdsBits(field.table) || field.bits?.flag) {
    if (typeof value === 'object') throw refuse(field, value, 'which it cannot hold. Give true or false.');
    return patchOf(field, labelled ?? BigInt(named(field, () => bitsOf([value])[0])));
  }
  if (field.dataType === 'string') {
    if (typeof value !== 'string' && typeof value !== 'number')
      throw refuse(field, value, 'but it holds text. Give that.');
    return wholePatch(field, wordsOfBytes(named(field, () => encodeString(String(value), field, field.quantity))));
  }

  // A label stands for a raw value, which is not scaled.
  let amount: Decimal = { digits: labelled ?? 0n, exponent: 0 };
  let step = decimalOf(1);
  if (labelled === undefined) {
    amount = plus(decimalIn(field, value), decimalOf(-field.offset));
    const power = powerOf(map, field, wordsOf);
    if (typeof power !== 'number') {
      throw refuse(field, value, `but its scale factor ${describe(field.scaleBy)} has no value. Give that one too.`);
    }
    step = stepOf(field, power);
  }
  if (!field.dataType.startsWith('float')) return patchOf(field, countsOf(field, value, amount, step, nearest));
  const text = `${amount.digits}e${amount.exponent}`;
  return wholePatch(field, wordsOfBytes(named(field, () => encodeValues([text], { ...field, scale: toNumber(step) }))));
}

/** Throws a CodecError if the map has no such field. */
export function fieldNamed(map: RegisterMap, name: string): Field {
  const field = map.field(name);
  if (field) return field;
  const alike = map.fields.find((other) => other.name.toLowerCase() === name.trim().toLowerCase());
  const names = (alike ? [alike] : map.fields.slice(0, 4)).map((other) => describe(other.name));
  throw new CodecError('write', `No field is named ${describe(name)}. Give a name such as ${listed(names)}.`);
}

/** Undoes scale, offset and labels. Throws a CodecError that names the field. `writable` is for the caller to check. */
export function encodeFields(
  map: RegisterMap,
  values: Readonly<Record<string, unknown>>,
  { wordsOf = () => undefined, nearest = false }: EncodeOptions = {},
): Patch[] {
  const encode = (field: Field): Patch => encodeField(map, field, values[field.name], newestWords, nearest);
  // A scale factor that is given beside its value is the one that the value will be read with.
  const newestWords: WordsOf = (factor) =>
    Object.hasOwn(values, factor.name) ? encode(factor).words : wordsOf(factor);
  return Object.keys(values).map((name) => encode(fieldNamed(map, name)));
}

/** The registers after a patch, given those before it. */
export const applyPatch = ({ words, masks }: Patch, before: readonly number[] = []): number[] =>
  words.map((word, i) => ((before[i] ?? 0) & ~masks[i]) | word);
