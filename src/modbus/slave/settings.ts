import { custom, integer, OFF, parserOf, Reader, time, type Values } from '../../settings';
import { type Checked, describe, listed } from '../../common';
import { CodecError } from '../pdu/error';
import { ADDRESS, holdsBits, type Table, TABLES } from '../map/field';
import { misnamedKeys } from '../../settings/misnamed';
import { type Identity, IDENTITY_KEYS, LONGEST_IDENTITY_TEXT } from './bank/identity';
import { bitsOf, dataOf, fromJson, isRecord, PLAIN, readFormat } from '../map/value';

/** Undefined if all its texts are empty, as a form saves them. */
function readIdentity(reader: Reader, name: string): Identity | undefined {
  if (!reader.has(name)) return undefined;
  const raw = fromJson(reader.raw[name]);
  if (!isRecord(raw) || Object.keys(raw).some((key) => !IDENTITY_KEYS.some((known) => known === key))) {
    reader.reject(name, 'INVALID', `which is no identity. Give {${IDENTITY_KEYS.join(', ')}}.`);
    return undefined;
  }
  const texts = new Reader(raw);
  const [vendorName, productCode, revision] = IDENTITY_KEYS.map((key) => {
    const text = texts.text(key, '');
    if (text.length > LONGEST_IDENTITY_TEXT || /[^ -~]/.test(text)) {
      texts.reject(
        key,
        'INVALID',
        `but Modbus takes only ASCII here. Give up to ${LONGEST_IDENTITY_TEXT} such characters.`,
      );
    }
    return text;
  });
  const checked = texts.result({ vendorName, productCode, revision });
  if (!checked.ok) for (const { code, message } of checked.problems) reader.refuse(name, code, message);
  return checked.ok && (vendorName || productCode || revision) ? checked.value : undefined;
}

export const SLAVE = {
  unitid: integer('Above 247 only for a master that needs it', { min: 1, max: 255, default: 1 }),
  staleMs: time('It ignores all requests, and is yellow, once it has been given no values for so long', OFF),
  withinMs: time("A reply that cannot start within this time is not sent. Keep it below the master's time-out", {
    min: 20,
    max: 10_000,
    default: 200,
  }),
  identity: custom<Identity | undefined, Partial<Identity>>(
    '`{vendorName, productCode, revision}`, served by function codes 43/14 and 17',
    readIdentity,
    { newNode: '', shown: 'none' },
  ),
};

export type SlaveSettings = Values<typeof SLAVE>;

export const parseSlave = parserOf(SLAVE);

const KEYS = ['table', 'address', 'value', 'dataType', 'byteOrder', 'scale'];
const ALIASES = { value: ['values'], address: ['addr', 'register'], dataType: ['type'] };
/** Of a master's request. Ignored here, they would leave the value in another table or unit than was meant. */
const NOT_OURS = ['fc', 'unitid', 'unitId', 'unit'];

/** What a slave without a map is given: registers, or bits as 0 and 1. */
export function parseRun(raw: unknown): Checked<{ table: Table; address: number; values: number[] }> {
  if (!isRecord(raw)) {
    const message = `The values are ${describe(raw)}. Give {table, address, value}, or choose a Map to give them by name.`;
    return { ok: false, problems: [{ code: 'INVALID', setting: 'payload', message }] };
  }
  const reader = new Reader(raw);
  for (const { key, meant } of misnamedKeys(raw, KEYS, ALIASES))
    reader.reject(key, 'INVALID', `but the key is ${meant}. Rename it.`);
  for (const key of NOT_OURS.filter((name) => reader.has(name))) {
    reader.reject(
      key,
      'INVALID',
      `but a slave has its own unit id, and takes a table: ${listed(TABLES)}. Leave it out.`,
    );
  }
  if (!reader.has('address')) {
    reader.refuse(
      'address',
      'MISSING',
      'address is missing. Give {table, address, value}, or choose a Map to give values by name.',
    );
  }
  const table = reader.choice('table', TABLES, 'holding');
  const address = reader.integer('address', { ...ADDRESS, fallback: 0 });
  const format = readFormat(reader, PLAIN);
  const isText = !holdsBits(table) && format.dataType === 'string';
  const quantity = reader.when(isText).optionalInteger('quantity', { min: 1, max: 0x10000, unit: 'registers' });
  let values: number[] = [];
  if (!reader.result(undefined).ok) return reader.result({ table, address, values });
  try {
    if (holdsBits(table)) values = bitsOf(raw.value).map(Number);
    else {
      const data = dataOf(raw.value, format, quantity);
      values = Array.from({ length: data.length / 2 }, (_, i) => (data[2 * i] << 8) | data[2 * i + 1]);
    }
    if (!values.length) reader.reject('value', 'INVALID', 'which is empty. Give one value or more.');
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    reader.refuse('value', 'INVALID', error.message);
  }
  if (address + values.length > ADDRESS.max + 1) {
    reader.reject('address', 'OUT_OF_RANGE', `so its ${values.length} values leave the range 0 to 65535. Lower it.`);
  }
  return reader.result({ table, address, values });
}
