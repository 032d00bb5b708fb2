import type { RawSettings, Reader } from '..';
import type { ValueFormat } from '../../modbus/codec/format';
import { MAX_READ, type FunctionCode } from '../../modbus/codec/functions';
import { planReads, type PlannedRead } from '../../modbus/codec/plan';
import { hasFields, readFields, type Field } from './fields';

export interface NamedWork {
  fc: 1 | 2 | 3 | 4;
  reads: PlannedRead<Field>[];
  fields: Field[];
}

/** The part of a request that goes by name; undefined if it goes by address. */
export function readNamedWork(
  reader: Reader,
  raw: RawSettings,
  fc: FunctionCode,
  format: ValueFormat,
): (() => NamedWork) | undefined {
  if (!hasFields(raw.fields)) return undefined;
  if (fc !== 1 && fc !== 2 && fc !== 3 && fc !== 4) {
    reader.reject('fc', 'INVALID', 'but fields can only be read. Choose 1 to 4, or give address in place of fields.');
    return undefined;
  }
  const fields = readFields(reader, raw.fields, fc <= 2, format);
  const maxGap = reader.integer('maxGap', { min: 0, max: 2000, fallback: 0 });
  return () => ({ fc, fields, reads: planReads(fields, maxGap, MAX_READ[fc]) });
}
