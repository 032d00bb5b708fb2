/** Requests that go by name: reads of `fields` or of a `map`, and `write`. */
import { describe } from '../../../common';
import { type RawSettings, type Reader, readSetting, readSettings, type Values } from '../../../settings';
import type { ValueFormat } from '../../pdu/format';
import type { FunctionCode } from '../../pdu/functions';
import { tableOf } from '../../pdu/functions';
import { type Field, READ_CODE } from '../../map/field';
import { checkField, hasFields, readFields } from '../../map/fields';
import { parseMap, type ReadLimits, readLimits, RegisterMap } from '../../map/map';
import { fromJson, isRecord } from '../../map/value';
import { BY_NAME, WRITING } from './options';

export interface NamedRead {
  map: RegisterMap;
  fields: readonly Field[];
  limits: ReadLimits;
  partial: boolean;
}

export interface NamedWrite extends Values<typeof WRITING> {
  map: RegisterMap;
  write: RawSettings;
  /** Function codes 15 and 16 for one coil or register too, as some devices know no others. */
  multiple: boolean;
}

export type NamedWork = NamedRead | NamedWrite;

const isRead = (fc: number): fc is 1 | 2 | 3 | 4 => fc <= 4;

function readMap(reader: Reader, value: unknown): RegisterMap {
  for (const key of ['address', 'quantity', 'dataType', 'byteOrder', 'scale', 'value']) {
    const remedy = key === 'value' ? 'Give {write: {name: value}}, or an address.' : 'Leave it out.';
    if (reader.has(key)) reader.reject(key, 'INVALID', `but a map goes by its own fields. ${remedy}`);
  }
  if (value instanceof RegisterMap) return value;
  const checked = isRecord(value) ? parseMap(value) : undefined;
  if (!checked) reader.reject('map', 'INVALID', 'which is no map. Give {fields: [{name, address}, …]}.');
  else if (!checked.ok) for (const { code, message } of checked.problems) reader.refuse('map', code, message);
  else for (const { code, message } of checked.warnings) reader.warn('map', code, message);
  return checked?.ok ? checked.value : new RegisterMap([]);
}

function readWrite(reader: Reader, value: unknown, map: RegisterMap, fc: FunctionCode): NamedWrite {
  const write = fromJson(value);
  if (!isRecord(write) || Object.keys(write).length === 0) {
    reader.reject('write', 'INVALID', 'which names no field. Give {write: {name: value}}.');
  }
  if (fc > 16) reader.reject('fc', 'INVALID', 'which cannot write by name. Leave it out, or give 16.');
  const options = readSettings(reader, WRITING, { joinWrites: map.joinWrites });
  return { map, ...options, write: isRecord(write) ? write : {}, multiple: fc === 15 || fc === 16 };
}

/** The part of a request that goes by name; undefined if it goes by address. */
export function readNamedWork(
  reader: Reader,
  raw: RawSettings,
  fc: FunctionCode,
  format: ValueFormat,
  unitid: number,
): NamedWork | undefined {
  const isOwn = hasFields(raw.fields);
  const writes = reader.has('write');
  if (!isOwn && !reader.has('map')) {
    if (writes) reader.reject('write', 'INVALID', 'but there is no map to find the names in. Choose a Map (map).');
    return undefined;
  }
  if (isOwn && reader.has('map')) reader.refuse('map', 'INVALID', 'There are both fields and a map. Give one of them.');
  if (!isRead(fc) && !writes) {
    const remedy = 'Choose 1 to 4, give an address, or give {write: {name: value}}.';
    reader.reject('fc', 'INVALID', `but without write, fields can only be read. ${remedy}`);
    return undefined;
  }
  const table = tableOf(fc);
  const map = isOwn
    ? new RegisterMap(readFields(reader, raw.fields, (item) => checkField(item, { table, format, unitid })))
    : readMap(reader, raw.map);
  if (writes) return readWrite(reader, raw.write, map, fc);

  const inTable = reader.has('fc') ? map.fields.filter((field) => READ_CODE[field.table] === fc) : map.fields;
  const fields = inTable.filter(({ read }) => read);
  if (inTable.length === 0 && map.fields.length > 0) {
    reader.reject('fc', 'INVALID', `but the map has no field in the ${table} table. Leave it out to read every table.`);
  }
  const limits = readLimits(reader, map.limits);
  const long = fields.find(({ quantity }) => quantity > limits.maxRegisters);
  if (long) {
    const message = `${describe(long.name)} takes ${long.quantity} registers, and is read whole although`;
    reader.warn('maxRegisters', 'IGNORED', `${message} Longest read (maxRegisters) is ${limits.maxRegisters}.`);
  }
  return { map, fields, limits, partial: readSetting(reader, BY_NAME, 'partial') };
}
