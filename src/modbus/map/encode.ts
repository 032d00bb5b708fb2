import { describe, listed } from '../../common';
import { type Field, holdsBits, wordCount } from './field';
import type { RegisterMap } from './map';
import { bitsOf } from './value';
import { type Decimal, decimalOf, divide, parseDecimal, plus, times, toNumber, toText } from '../pdu/decimal';
import { encodeString, encodeValues } from '../pdu/encode-values';
import { CodecError } from '../pdu/error';
import { reorder } from '../pdu/format';
import { bytesOfPattern, integerOf, integerRange, patternOfInteger } from '../pdu/integers';
import { codingOf, labelledPattern, powerOf, stepOf } from './decode';
import { wordsOfBytes, type WordsOf } from './words';

/** A value in its field's registers. Only the bits that are set in `masks` are the field's. A coil is 0 or 1. */
export interface Patch {
  field: Field;
  words: number[];
  masks: number[];
}

export interface EncodeOptions {
  /** Gives the scale factors that are not among the values. */
  wordsOf?: WordsOf;
  /** A value between two steps takes the nearer one, in place of being refused. */
  round?: boolean;
  /**
   * For a slave's values, which may be whatever a read gives. They are rounded, `min` and `max` do not apply, and
   * null, NaN and the infinities are stored where the field has a pattern for them.
   */
  measured?: boolean;
}

const refuse = (field: Field, value: unknown, why: string) =>
  new CodecError('write', `The value for ${describe(field.name)} is ${describe(value)}, ${why}`);

/** The registers of a bit pattern, in the field's byte order. */
const wordsOfPattern = (pattern: bigint, field: Field): number[] =>
  wordsOfBytes(reorder(bytesOfPattern(pattern, 2 * wordCount(field)), field));

/** The field's bits in each of its words. */
export const masksOf = (field: Field): number[] =>
  field.bits
    ? wordsOfPattern(((1n << BigInt(field.bits.width)) - 1n) << BigInt(field.bits.low), field)
    : Array<number>(wordCount(field)).fill(0xffff);

function patchOf(field: Field, pattern: bigint): Patch {
  if (holdsBits(field.table)) return { field, words: [Number(pattern !== 0n)], masks: [0xffff] };
  const own = BigInt.asUintN(codingOf(field).width, pattern);
  return { field, words: wordsOfPattern(own << BigInt(field.bits?.low ?? 0), field), masks: masksOf(field) };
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

/** A number counts as a label, as 9600 in `2=9600`, unless it is itself one of the listed raw values. */
function rawOfLabel(field: Field, value: unknown, { measured }: EncodeOptions): bigint | undefined {
  const { labels = {} } = field;
  const isNumber = (typeof value === 'number' || typeof value === 'bigint') && !(String(value) in labels);
  const means = (text: string) =>
    typeof value === 'string'
      ? text === value.trim()
      : isNumber && parseDecimal(text) && Number(text) === Number(value);
  const raws = Object.keys(labels).filter((raw) => means(labels[raw]));
  if (raws.length > 1 && !measured) {
    throw refuse(field, value, `which is the label of ${listed(raws, 'and')}. Give the number.`);
  }
  return raws.length > 0 ? BigInt(raws[0]) : undefined;
}

function decimalIn(field: Field, value: unknown): Decimal {
  const isScalar = typeof value === 'number' || typeof value === 'bigint' || typeof value === 'string';
  const decimal = isScalar ? parseDecimal(String(value).trim()) : undefined;
  if (decimal) return decimal;
  const labels = Object.values(field.labels ?? {}).slice(0, 12);
  throw refuse(field, value, `which it cannot hold. Give ${listed([...labels.map(describe), 'a number'])}.`);
}

/** Refuses a scaled value outside `min` and `max`. `given` is what the caller wrote. */
function checkLimits(field: Field, given: unknown, scaled: number): void {
  const { min, max } = field;
  if (scaled >= (min ?? -Infinity) && scaled <= (max ?? Infinity)) return;
  const limit = scaled < (min ?? -Infinity) ? `below its min of ${min}` : `above its max of ${max}`;
  const range = min === undefined ? `${max} or less` : max === undefined ? `${min} or more` : `${min} to ${max}`;
  const stored = Number(given) === scaled ? '' : ` stands for ${scaled}, and that`;
  throw refuse(field, given, `which${stored} is ${limit}. Give ${range}.`);
}

const scaledOf = (field: Field, raw: bigint, step: Decimal): Decimal =>
  plus(times({ digits: raw, exponent: 0 }, step), decimalOf(field.offset));

function countsOf(field: Field, value: unknown, amount: Decimal, step: Decimal, options: EncodeOptions): bigint {
  const shown = (raw: bigint) => toText(scaledOf(field, raw, step));
  const { quotient, exact, close } = divide(amount, step);
  // A computed number such as 0.1 + 0.2 misses its step by float noise alone.
  const onStep = exact || (close && typeof value === 'number');
  if (!options.measured) {
    // Rounding must neither bring a value within the limits, nor carry one past them.
    if (!onStep) checkLimits(field, value, Number(value));
    if (onStep || options.round) checkLimits(field, value, Number(shown(quotient)));
  }
  const [min, max] = integerRange(codingOf(field));
  if (quotient < min || quotient > max) {
    const [low, high] = field.scale < 0 ? [max, min] : [min, max];
    throw refuse(field, value, `which is out of its range. Give ${shown(low)} to ${shown(high)}.`);
  }
  if (options.measured) return quotient;
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw refuse(field, value, 'which is too large for a number to hold exactly. Give it as text or as a BigInt.');
  }
  if (onStep || options.round) return quotient;
  throw refuse(field, value, `but it goes in steps of ${toText(step)}. Round it: the nearest is ${shown(quotient)}.`);
}

const isFloat = (field: Field) => field.dataType.startsWith('float') && !holdsBits(field.table);

function floatPatch(field: Field, raw: number): Patch {
  const view = new DataView(new ArrayBuffer(8));
  if (field.dataType === 'float32') view.setFloat32(4, raw);
  else view.setFloat64(0, raw);
  // The bits of a NaN depend on the processor that made it.
  const quietNaN = field.dataType === 'float32' ? 0x7fc00000n : 0x7ff8n << 48n;
  return patchOf(field, Number.isNaN(raw) ? quietNaN : view.getBigUint64(0));
}

/** What reads back as null, or else as NaN. Undefined if the field has no way to say that it has no value. */
function blankPatch(field: Field): Patch | undefined {
  const pattern = field.invalid?.[0];
  if (pattern === 'NaN' || (pattern === undefined && isFloat(field))) return floatPatch(field, NaN);
  if (pattern === undefined) {
    const isBcd = !holdsBits(field.table) && field.dataType.startsWith('bcd');
    return isBcd && integerOf((1n << BigInt(codingOf(field).width)) - 1n, codingOf(field)) === null
      ? patchOf(field, -1n)
      : undefined;
  }
  const bits = BigInt(pattern);
  return bits >> BigInt(codingOf(field).width) ? wholePatch(field, wordsOfPattern(bits, field)) : patchOf(field, bits);
}

/** Whether a slave can store null in the field. */
export const holdsNull = (field: Field): boolean => blankPatch(field) !== undefined;

/** Text too, since JSON has no such numbers. */
const isNotFinite = (value: unknown) =>
  (typeof value === 'number' || typeof value === 'string') && /^(NaN|-?Infinity)$/.test(String(value));

function encodeField(map: RegisterMap, field: Field, value: unknown, options: EncodeOptions): Patch {
  const { measured, wordsOf = () => undefined } = options;
  const blank = measured && (value === null || Number.isNaN(value)) && blankPatch(field);
  if (measured && isFloat(field) && isNotFinite(value)) return floatPatch(field, Number(value) / field.scale);
  if (blank) return blank;
  const labelled = rawOfLabel(field, value, options);
  if (holdsBits(field.table) || field.bits?.flag) {
    if (typeof value === 'object') throw refuse(field, value, 'which it cannot hold. Give true or false.');
    return patchOf(field, labelled ?? BigInt(named(field, () => bitsOf([value])[0])));
  }
  if (field.dataType === 'string') {
    if (typeof value !== 'string' && typeof value !== 'number')
      throw refuse(field, value, 'but it holds text. Give that.');
    return wholePatch(field, wordsOfBytes(named(field, () => encodeString(String(value), field, field.quantity))));
  }

  // A label stands for a raw value that the map itself offers, so it is neither scaled nor held to the limits.
  if (labelled !== undefined) {
    if (isFloat(field)) return floatPatch(field, Number(labelled));
    const pattern = labelledPattern(labelled, field);
    if (pattern !== undefined) return patchOf(field, pattern);
    throw refuse(field, value, `which is the label of ${labelled}, and that is out of its range. Correct the labels.`);
  }
  const amount = plus(decimalIn(field, value), decimalOf(-field.offset));
  const power = powerOf(map, field, wordsOf);
  if (typeof power !== 'number') {
    throw refuse(field, value, `but its scale factor ${describe(field.scaleBy)} has no value. Give that one too.`);
  }
  const step = stepOf(field, power);
  if (!isFloat(field)) {
    return patchOf(field, patternOfInteger(countsOf(field, value, amount, step, options), codingOf(field)));
  }
  if (!measured) checkLimits(field, value, Number(value));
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
  options: EncodeOptions = {},
): Patch[] {
  const encode = (field: Field): Patch =>
    encodeField(map, field, values[field.name], { ...options, wordsOf: newestWords });
  // A scale factor that is given beside its value is the one that the value will be read with.
  const newestWords: WordsOf = (factor) =>
    Object.hasOwn(values, factor.name) ? encode(factor).words : options.wordsOf?.(factor);
  return Object.keys(values).map((name) => encode(fieldNamed(map, name)));
}
