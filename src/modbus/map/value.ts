import { describe } from '../../common';
import { choice, number, type RawSettings, type Reader, readSettings } from '../../settings';
import { encodeString, encodeValues, type Writable } from '../pdu/encode-values';
import { CodecError } from '../pdu/error';
import { BYTE_ORDERS, DATA_TYPES, type ValueFormat } from '../pdu/format';

export const PLAIN: ValueFormat = { dataType: 'uint16', byteOrder: 'ABCD', scale: 1 };

/** More than any request holds, and few enough to check at once. */
const MAX_ITEMS = 2000;
const BITS = new Map(Object.entries({ true: true, on: true, 1: true, false: false, off: false, 0: false }));

export function isRecord(value: unknown): value is RawSettings {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/** What JSON text of an object or a list stands for; anything else as it is. */
export function fromJson(value: unknown): unknown {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value)) return value;
  try {
    return JSON.parse(value) as unknown;
  } catch {
    // Still text, which the caller refuses by name.
    return value;
  }
}

export const VALUE_FORMAT = {
  dataType: choice('See [Data types](#data-types)', DATA_TYPES, { default: PLAIN.dataType }),
  byteOrder: choice('The order of the bytes on the wire; A is the most significant', BYTE_ORDERS, {
    default: PLAIN.byteOrder,
  }),
  scale: {
    ...number('The value is raw × `scale`', { min: -1e15, max: 1e15, default: 1, newNode: '' }),
    takes: 'not 0',
  },
};

export function readFormat(reader: Reader, fallback: ValueFormat): ValueFormat {
  const { dataType, byteOrder, scale } = readSettings(reader, VALUE_FORMAT, fallback);
  if (scale === 0) reader.reject('scale', 'INVALID', 'which would make every value 0. Leave it empty for no scaling.');
  return { dataType, byteOrder, scale };
}

function itemsOf(value: unknown): unknown[] {
  if (value === undefined || value === null) throw new CodecError('value', 'value is missing. Give what to write.');
  const parsed = fromJson(value);
  if (!Array.isArray(parsed)) return [parsed];
  // Array.from makes the holes of a sparse list visible.
  if (parsed.length <= MAX_ITEMS) return Array.from<unknown>(parsed);
  throw new CodecError(
    'value',
    `value is ${describe(parsed)}. One request writes 1 to 1968 coils or 1 to 123 registers: send several.`,
  );
}

export function bitsOf(value: unknown): boolean[] {
  return itemsOf(value).map((item) => {
    if (typeof item === 'boolean') return item;
    if (typeof item === 'number' && Number.isFinite(item)) return item !== 0;
    const bit = typeof item === 'string' ? BITS.get(item.trim().toLowerCase()) : undefined;
    if (bit !== undefined) return bit;
    throw new CodecError('value', `value ${describe(item)} is not the state of a coil. Give true, false, 1 or 0.`);
  });
}

function writable(item: unknown): Writable {
  if (typeof item === 'number' || typeof item === 'bigint' || typeof item === 'string') return item;
  throw new CodecError('value', `value is ${describe(item)}, which no register can hold. Give a number or text.`);
}

/** The bytes to write to registers. A string is padded to `quantity`, if there is one. */
export function dataOf(value: unknown, format: ValueFormat, quantity?: number, round = false): Uint8Array {
  if (value instanceof Uint8Array) {
    if (value.length % 2 === 0) return value;
    throw new CodecError('value', `value is ${describe(value)}. Give two bytes for each register.`);
  }
  if (format.dataType !== 'string') return encodeValues(itemsOf(value).map(writable), format, round);
  const texts = typeof value === 'string' ? [value] : itemsOf(value);
  if (texts.length !== 1) throw new CodecError('value', `value is ${describe(value)}. Give one text for a string.`);
  return encodeString(String(writable(texts[0])), format, quantity);
}
