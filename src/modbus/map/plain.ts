import { type Field, holdsBits } from './field';
import type { ModbusField } from '../types';

const patternText = (pattern: string) =>
  pattern === 'NaN' ? pattern : `0x${BigInt(pattern).toString(16).toUpperCase().padStart(4, '0')}`;

/** A checked field as a flow saves it, without the keys that say nothing. */
export function plainField(field: Field): ModbusField {
  const { name, table, address, dataType, byteOrder, quantity, bits, scale, scaleBy, offset, unit, labels } = field;
  const { invalid, trim, writable, description, deviceClass, stateClass } = field;
  const inRegisters = !holdsBits(table);
  return {
    name,
    table,
    address,
    ...(inRegisters && { dataType, byteOrder }),
    ...(inRegisters && dataType === 'string' && { quantity }),
    ...(bits && { bits: bits.flag ? `${bits.low}` : `${bits.low}-${bits.low + bits.width - 1}` }),
    ...(scale !== 1 && { scale }),
    ...(scaleBy && { scaleBy }),
    ...(offset !== 0 && { offset }),
    ...(unit && { unit }),
    ...(labels && { labels }),
    ...(invalid?.length && { invalid: invalid.map(patternText) }),
    ...(trim && { trim }),
    ...(writable && { writable }),
    ...(description && { description }),
    ...(deviceClass && { deviceClass }),
    ...(stateClass && { stateClass }),
  };
}
