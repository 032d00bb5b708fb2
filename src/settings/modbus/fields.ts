import { describe } from '../../common';
import { Reader } from '..';
import { registersOf, type ValueFormat } from '../../modbus/codec/format';
import { MAX_READ } from '../../modbus/codec/functions';
import type { Span } from '../../modbus/codec/plan';
import { fromJson, isRecord, readFormat } from './value';

export interface Field extends Span, ValueFormat {
  name: string;
}

export const ADDRESS = { min: 0, max: 0xffff };
const MAX_FIELDS = 10_000;

/** A form that has no fields saves an empty list or an empty text. */
export function hasFields(value: unknown): boolean {
  const list = fromJson(value) ?? '';
  return Array.isArray(list) ? list.length > 0 : typeof list !== 'string' || list.trim() !== '';
}

function readField(reader: Reader, bits: boolean, fallback: ValueFormat): Field {
  const name = reader.text('name');
  const address = reader.integer('address', ADDRESS);
  const format = readFormat(reader, fallback);
  let quantity = bits ? 1 : registersOf(format.dataType);
  if (!bits && format.dataType === 'string') {
    quantity = reader.integer('quantity', { min: 1, max: MAX_READ[3], unit: 'registers' });
  }
  if (address + quantity > 0x10000) {
    reader.reject('address', 'OUT_OF_RANGE', `so its ${quantity} registers leave the range 0 to 65535. Lower it.`);
  }
  return { name, address, quantity, ...format };
}

/** `fallback` gives a field whatever it leaves out. */
export function readFields(reader: Reader, value: unknown, bits: boolean, fallback: ValueFormat): Field[] {
  const list = fromJson(value);
  if (!Array.isArray(list) || list.length > MAX_FIELDS) {
    reader.reject('fields', 'INVALID', `which is not a list of up to ${MAX_FIELDS} fields. Give [{name, address}, …].`);
    return [];
  }
  const fields = new Map<string, Field>();
  for (const [index, item] of (list as unknown[]).entries()) {
    const refuse = (code: string, message: string) => reader.refuse('fields', code, `Field ${index + 1}: ${message}`);
    if (!isRecord(item)) {
      refuse('INVALID', `it is ${describe(item)}. Give an object with a name and an address.`);
      break;
    }
    const fieldReader = new Reader(item);
    const field = fieldReader.result(readField(fieldReader, bits, fallback));
    if (!field.ok) {
      for (const { code, message } of field.problems) refuse(code, message);
      break;
    }
    const { name } = field.value;
    if (fields.has(name)) {
      refuse('INVALID', `the name ${describe(name)} is used twice. Give each field its own.`);
      break;
    }
    fields.set(name, field.value);
  }
  return [...fields.values()];
}
