/** Keys of a request that look like one of its settings. None is ignored in silence. */
import { describe } from '../../../common';
import { type RawSettings, Reader } from '../../../settings';
import { DATA_TYPES } from '../../pdu/format';
import { misnamedKeys } from '../../../settings/misnamed';

export const PLAIN_KEYS = ['address', 'quantity', 'dataType', 'byteOrder', 'scale'] as const;
export const FORM_KEYS = [
  ...PLAIN_KEYS,
  ...(['fc', 'unitid', 'writeAddress', 'readCode', 'objectId', 'fields', 'maxGap', 'timeoutMs', 'retries'] as const),
  ...(['maxRegisters', 'partial', 'anyUnit', 'baud', 'parity', 'stopBits'] as const),
];

/** Other programs' names. */
const ALIASES = {
  unitid: ['unit', 'slave', 'slaveId', 'slaveAddress', 'station', 'serverId'],
  fc: ['functionCode', 'function', 'func'],
  address: ['addr', 'adr', 'register', 'startAddress', 'start', 'offset'],
  quantity: ['qty', 'count', 'length', 'len'],
  value: ['values'],
  dataType: ['type'],
  byteOrder: ['wordOrder', 'endian', 'endianness', 'swap'],
  scale: ['factor', 'multiplier', 'gain'],
  timeoutMs: ['timeout'],
  retries: ['retry'],
  baud: ['baudRate'],
};
/** Everyday words, which are the flow's own unless they stand in a request. */
const EVERYDAY = [
  'function',
  'start',
  'offset',
  'count',
  'length',
  'len',
  'values',
  'type',
  'swap',
  'factor',
  'gain',
  'timeout',
  'retry',
  'station',
];
const NUMERIC = ['unitid', 'fc', 'address', 'quantity', 'scale', 'timeoutMs', 'retries', 'baud'];
/** With these ignored, a request still reaches the right register. */
const HARMLESS = ['timeoutMs', 'retries', 'maxGap'];
const DEFAULTS: RawSettings = {
  unitid: 1,
  fc: 3,
  address: 0,
  quantity: 1,
  dataType: 'uint16',
  byteOrder: 'ABCD',
  scale: 1,
};

export interface Stranger {
  key: string;
  meant: string;
  value: unknown;
}

const numberIn = (value: unknown) => {
  const read = new Reader({ value });
  const number = read.number('value', { min: -Infinity, max: Infinity });
  return read.sound('value') ? number : undefined;
};

export function strangersIn(raw: RawSettings): Stranger[] {
  const known = [...FORM_KEYS, 'value'];
  const isRequest = known.some((key) => raw[key] !== undefined);
  return misnamedKeys(raw, known, ALIASES)
    .map((misnamed) => ({ ...misnamed, value: raw[misnamed.key] }))
    .filter(({ key, meant, value }) => {
      if (NUMERIC.includes(meant) && numberIn(value) === undefined) return false;
      if (key === 'type' && !DATA_TYPES.some((type) => type === value)) return false;
      return isRequest || !EVERYDAY.includes(key);
    });
}

/** Refuses a stranger that asks for something other than what `request` does, and warns of the rest. */
export function judgeStrangers(reader: Reader, request: RawSettings, strangers: Stranger[]): void {
  for (const { key, meant, value } of strangers) {
    const inForce = reader.has(meant) ? request[meant] : DEFAULTS[meant];
    const agrees = NUMERIC.includes(meant) ? numberIn(value) === numberIn(inForce) : value === inForce;
    const remedy = `Name it ${meant}.`;
    if (agrees || HARMLESS.includes(meant))
      reader.warn(key, 'IGNORED', `The request's ${describe(key)} has no effect. ${remedy}`);
    else
      reader.refuse(key, 'INVALID', `${describe(key)} is ${describe(value)}, but no setting has that name. ${remedy}`);
  }
}
