/** The settings of a request, and the keys that look like one of them. None of those is ignored in silence. */
import { describe } from '../../../common';
import { choice, integer, namesOf, type RawSettings, Reader, unjudged } from '../../../settings';
import { ADDRESS } from '../../map/field';
import { READ_LIMITS } from '../../map/map';
import { VALUE_FORMAT } from '../../map/value';
import { FUNCTION_CODES } from '../../pdu/functions';
import { REQUEST_OPTIONS } from './options';
import { DATA_TYPES } from '../../pdu/format';
import { misnamedKeys } from '../../../settings/misnamed';

const ADDRESSED = {
  address: integer('As on the wire. Register 40001 is address 0; no offset is guessed', { ...ADDRESS, default: 0 }),
  quantity: unjudged('Registers or bits. A write takes it from the value, and fails if a given one differs', {
    shown: 'one value',
  }),
  ...VALUE_FORMAT,
};

export const REQUEST = {
  unitid: integer('Above 247 only for a device that needs it; 0 broadcasts a write', { max: 255, default: 1 }),
  fc: choice('The function code: see below', FUNCTION_CODES, { default: 3 }),
  ...ADDRESSED,
  writeAddress: integer('Where function code 23 writes', { ...ADDRESS, shown: 'required by 23' }),
  readCode: integer('With function code 43: 1 basic, 2 regular, 3 extended, 4 one object', {
    min: 1,
    max: 4,
    default: 1,
  }),
  objectId: integer('With function code 43: the first object', { max: 255, default: 0 }),
  fields: unjudged('Values by name: see [Fields](#fields)', { default: [] }),
  ...READ_LIMITS,
  ...REQUEST_OPTIONS,
};

export const PLAIN_KEYS = namesOf(ADDRESSED);
export const FORM_KEYS = namesOf(REQUEST);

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
const HARMLESS = ['timeoutMs', 'retries', 'maxGap', 'round', 'priority', 'expiresMs'];
const DEFAULTS: RawSettings = {
  ...Object.fromEntries(['unitid' as const, 'fc' as const, ...PLAIN_KEYS].map((key) => [key, REQUEST[key].default])),
  quantity: 1,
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
