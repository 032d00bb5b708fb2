import { describe } from '../../common';
import { DAY_MS, type RawSettings, Reader } from '../../settings';
import { registersOf, type ValueFormat } from '../pdu/format';
import { MAX_READ } from '../pdu/functions';
import type { Span } from '../pdu/plan';
import { type FieldKey, type KeyOfKind, KEYS, keysOfKind, type Table } from './keys';
import { fromJson, isRecord, readFormat } from './value';

export { FIELD_KEYS, type FieldKey, type Table, TABLES } from './keys';

export const READ_CODE = { coil: 1, discrete: 2, holding: 3, input: 4 } as const;
export const holdsBits = (table: Table): boolean => table === 'coil' || table === 'discrete';

export const ADDRESS = { min: 0, max: 0xffff };

type Flags = Record<KeyOfKind<'flag'>, boolean>;
type Notes = Partial<Record<KeyOfKind<'note'>, string>>;

/** One value of a device. Plain data. `quantity` counts addresses, so it is 1 for a `wide` field: see `wordCount`. */
export interface Field extends Span, ValueFormat, Flags, Notes {
  name: string;
  table: Table;
  offset: number;
  /** The name of the field that holds this one's power of ten. */
  scaleBy?: string;
  /** Bit 0 is the least significant. A flag is one bit, given as a boolean. */
  bits?: { low: number; width: number; flag: boolean };
  /** By raw value, in decimal. */
  labels?: Record<string, string>;
  /** Unsigned bit patterns in decimal, or `NaN`. */
  invalid?: string[];
  /** Limits of the scaled value, for a write. */
  min?: number;
  max?: number;
  /** The name of a group whose fields must leave in one write. */
  sync?: string;
  /** For the device node. */
  pollMs?: number;
  deadband?: number;
}

/** The 16-bit words in a field's value. */
export const wordCount = ({ wide, dataType, quantity }: Field): number => (wide ? registersOf(dataType) : quantity);

/** The words in each of a field's registers: 1, unless it is wide. */
export const wordsEach = (field: Field): number => wordCount(field) / field.quantity;

const WHOLE = /^(-?\d{1,20}|0x[\da-f]{1,16})$/i;
const wholeOf = (text: string) => (WHOLE.test(text) ? BigInt(text) : undefined);
const scalarText = (value: unknown) =>
  typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint' ? String(value).trim() : '';

function readBits(reader: Reader, value: unknown, size: number): Field['bits'] {
  const match = /^(\d{1,2})(?:\s*(?:-|–|\.\.)\s*(\d{1,2}))?$/.exec(scalarText(value));
  const ends = match && [Number(match[1]), Number(match[2] ?? match[1])].sort((a, b) => a - b);
  if (ends && ends[1] < size) return { low: ends[0], width: ends[1] - ends[0] + 1, flag: match[2] === undefined };
  reader.reject('bits', 'INVALID', `which is not within bits 0 to ${size - 1}. Give one, as 3, or a range, as 4-7.`);
  return undefined;
}

/** An object, a list counted from 0, or text such as `0=Off; 1=On`. */
function readLabels(reader: Reader, value: unknown): Field['labels'] {
  const parsed = fromJson(value);
  let pairs: [string, unknown][] = [['', '']];
  if (isRecord(parsed) || Array.isArray(parsed)) pairs = Object.entries(parsed);
  else if (typeof parsed === 'string') {
    pairs = parsed
      .replace(/;\s*$/, '')
      .split(/[;,\n](?=\s*(?:-?\d+|0x[\da-f]+)\s*[=:])/i)
      .map((pair) => /^([^=:]*)[=:](.*)$/s.exec(pair) ?? ['', '', ''])
      .map(([, raw, text]) => [raw, text]);
  }
  const labels: Record<string, string> = {};
  for (const [key, text] of pairs) {
    const raw = wholeOf(key.trim());
    if (raw === undefined || !scalarText(text) || String(raw) in labels) {
      reader.reject('labels', 'INVALID', 'which does not give one text for each whole number. Write 0=Off; 1=On.');
      return undefined;
    }
    labels[String(raw)] = scalarText(text);
  }
  return pairs.length > 0 ? labels : undefined;
}

function patternOf(text: string, size: number, isFloat: boolean): string | undefined {
  if (isFloat && /^nan$/i.test(text)) return 'NaN';
  // No bit pattern is written with a point or, for a float, with a sign: that is the value itself, as in -9999.
  if (isFloat && /^-\d+$|^-?\d+\.\d+$/.test(text)) {
    const view = new DataView(new ArrayBuffer(8));
    if (size === 32) view.setFloat32(4, Number(text));
    else view.setFloat64(0, Number(text));
    return String(view.getBigUint64(0));
  }
  const whole = wholeOf(text);
  if (whole === undefined || (whole < 0n ? BigInt.asIntN(size, whole) : BigInt.asUintN(size, whole)) !== whole) return;
  return String(BigInt.asUintN(size, whole));
}

function readInvalid(reader: Reader, value: unknown, { dataType, bits }: Field): Field['invalid'] {
  const parsed = fromJson(value);
  const items = Array.isArray(parsed) ? parsed.map(scalarText) : scalarText(parsed).split(/[\s,;]+/);
  const size = 16 * registersOf(dataType);
  const patterns = items.map((text) =>
    patternOf(text, bits && text.startsWith('-') ? bits.width : size, dataType.startsWith('float')),
  );
  if (patterns.every((pattern) => pattern !== undefined)) return patterns;
  reader.reject('invalid', 'INVALID', `which is not a list of ${size}-bit patterns. Write them as in 0x8000, 0xFFFF.`);
  return undefined;
}

/** Refuses the keys that this kind of field could only ignore. */
function refuseUnfit(reader: Reader, keys: FieldKey[], kind: string): void {
  for (const key of keys) if (reader.has(key)) reader.reject(key, 'INVALID', `but ${kind} has none. Leave it out.`);
}

function readConversions(reader: Reader, raw: RawSettings, field: Field): void {
  const { table, dataType } = field;
  const isText = !holdsBits(table) && dataType === 'string';
  if (reader.has('labels') && !isText) field.labels = readLabels(reader, raw.labels);
  if (holdsBits(table) || isText) {
    const unfit: FieldKey[] = ['bits', 'scaleBy', 'invalid'];
    if (field.offset !== 0) unfit.push('offset');
    if (isText) unfit.push('labels');
    if (field.signMagnitude) unfit.push('signMagnitude');
    if (field.wide) unfit.push('wide');
    return refuseUnfit(reader, unfit, isText ? 'a string' : `a field of the ${table} table`);
  }
  if (dataType.startsWith('float'))
    refuseUnfit(reader, field.signMagnitude ? ['bits', 'signMagnitude'] : ['bits'], 'a float');
  else if (reader.has('bits')) field.bits = readBits(reader, raw.bits, 16 * wordCount(field));
  if (field.wide && wordCount(field) === 3)
    reader.reject('wide', 'INVALID', 'but a wide register has 32 or 64 bits. Turn it off.');
  if (reader.has('scaleBy')) field.scaleBy = reader.text('scaleBy');
  if (reader.has('invalid')) field.invalid = readInvalid(reader, raw.invalid, field);
  if (field.bits?.flag && (field.offset !== 0 || field.scaleBy)) {
    reader.reject('bits', 'INVALID', 'which gives true or false, and cannot be scaled. Give a range, as in 3-3.');
  }
  if (field.signMagnitude && field.bits?.width === 1) {
    reader.reject('bits', 'INVALID', 'which leaves no bit beside the sign. Give a range, or turn signMagnitude off.');
  }
}

const LIMIT = { min: -Number.MAX_VALUE, max: Number.MAX_VALUE };

/** A limit that cannot be used is refused where it should guard a write. Elsewhere it may be the flow's own key. */
function readLimits(reader: Reader, raw: RawSettings, field: Field): void {
  const isNumber = !holdsBits(field.table) && field.dataType !== 'string' && !field.bits?.flag;
  for (const key of ['min', 'max'] as const) {
    if (!reader.has(key)) continue;
    const own = new Reader(raw);
    const limit = own.number(key, LIMIT);
    const given = `${key} is ${describe(raw[key])}`;
    if (!isNumber) reader.warn(key, 'IGNORED', `${given}, but only a number has limits. Leave it out.`);
    else if (!own.sound(key)) {
      const message = `${given}, which is not plainly one number. Write it as in 1500 or 1.5.`;
      reader[field.writable ? 'refuse' : 'warn'](key, 'INVALID', message);
    } else if (limit < (field.min ?? limit)) {
      reader[field.writable ? 'refuse' : 'warn'](
        key,
        'INVALID',
        `${given}, which is below min, ${field.min}. Swap them.`,
      );
    } else field[key] = limit;
  }
}

const POLLING = { pollMs: { min: 1, max: DAY_MS, unit: 'ms' }, deadband: { min: 0, max: Number.MAX_VALUE } };

/** One that cannot be used is only warned of, since a saved map may have such a key of its own. */
function readPolling(reader: Reader, raw: RawSettings, field: Field): void {
  for (const key of ['pollMs', 'deadband'] as const) {
    if (!reader.has(key)) continue;
    const own = new Reader(raw);
    const checked = own.result(own.number(key, POLLING[key]));
    if (checked.ok) field[key] = checked.value;
    else reader.warn(key, 'IGNORED', checked.problems[0].message);
  }
}

/** `fallback` gives the field whatever of its format it leaves out. */
export function readField(reader: Reader, raw: RawSettings, table: Table, fallback: ValueFormat): Field {
  const name = reader.text('name');
  const address = reader.integer('address', ADDRESS);
  const format = readFormat(reader, fallback);
  const isText = !holdsBits(table) && format.dataType === 'string';
  const flags = Object.fromEntries(
    keysOfKind('flag').map((key) => [key, reader.boolean(key, KEYS[key].fallback === true)]),
  ) as Flags;
  // One register is as wide as a 16-bit value anyway.
  if (!holdsBits(table) && !isText && registersOf(format.dataType) === 1) flags.wide = false;
  let quantity = holdsBits(table) || flags.wide ? 1 : registersOf(format.dataType);
  if (isText) quantity = reader.integer('quantity', { min: 1, max: MAX_READ[3], unit: 'registers' });
  else if (reader.has('quantity') && scalarText(raw.quantity) !== String(quantity)) {
    // Not refused: the form used to keep a string's size when its type was changed.
    const message = `quantity is ${describe(raw.quantity)}, but a field is one value, and this one takes ${quantity}.`;
    reader.warn('quantity', 'IGNORED', `${message} Leave it out, or change dataType.`);
  }
  if (address + (flags.wide ? registersOf(format.dataType) : quantity) > 0x10000) {
    reader.reject('address', 'OUT_OF_RANGE', `so its ${quantity} registers leave the range 0 to 65535. Lower it.`);
  }
  const offset = reader.number('offset', { min: -1e15, max: 1e15, fallback: 0 });
  const field: Field = { name, table, address, quantity, ...format, offset, ...flags };
  if (field.writable && (table === 'input' || table === 'discrete')) {
    reader.warn('writable', 'IGNORED', `writable is on, but Modbus cannot write to the ${table} table. Turn it off.`);
    field.writable = false;
  }
  for (const key of keysOfKind('note')) {
    const text = raw[key];
    if (typeof text === 'string' && reader.has(key)) field[key] = text.trim();
  }
  if (reader.sound('dataType')) readConversions(reader, raw, field);
  if (typeof raw.sync === 'string' && reader.has('sync')) field.sync = reader.text('sync');
  readLimits(reader, raw, field);
  readPolling(reader, raw, field);
  return field;
}
