import { type Field, holdsBits } from './field';
import { FIELD_KEYS, type FieldKey, KEYS } from './keys';
import type { ModbusField } from '../types';

const patternText = (pattern: string) =>
  pattern === 'NaN' ? pattern : `0x${BigInt(pattern).toString(16).toUpperCase().padStart(4, '0')}`;

/** A checked field as a flow saves it, without the keys that say nothing. */
export function plainField(field: Field): ModbusField {
  const { table, dataType, byteOrder, quantity, bits, invalid } = field;
  const inRegisters = !holdsBits(table);
  const written: Partial<Record<FieldKey, unknown>> = {
    ...field,
    dataType: inRegisters ? dataType : undefined,
    byteOrder: inRegisters ? byteOrder : undefined,
    quantity: inRegisters && dataType === 'string' ? quantity : undefined,
    bits: bits && (bits.flag ? `${bits.low}` : `${bits.low}-${bits.low + bits.width - 1}`),
    invalid: invalid?.length ? invalid.map(patternText) : undefined,
  };
  const said = FIELD_KEYS.filter((key) => written[key] !== undefined && written[key] !== KEYS[key].fallback);
  return { name: field.name, ...Object.fromEntries(said.map((key) => [key, written[key]])) } as ModbusField;
}
