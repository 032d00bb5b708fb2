import { Reader, type RawSettings, readSetting, readSettings, type Values } from '../../../settings';
import type { Checked } from '../../../common';
import { CodecError } from '../../pdu/error';
import { registersOf, type ValueFormat } from '../../pdu/format';
import { MAX_READ, MAX_WRITE, type FunctionCode } from '../../pdu/functions';
import { encodeRequest, type PduRequest } from '../../pdu/request';
import { type NamedWork, readNamedWork } from './by-name';
import type { ModbusTarget } from '../../types';
import { OWN_FORMAT, TRANSACTION } from './options';
import { judgeStrangers, REQUEST, type Stranger, strangersIn } from './request-keys';
import { bitsOf, dataOf, PLAIN, readFormat } from '../../map/value';

const MOST_DATA = 252;
export const NOTHING_TO_READ =
  'There is nothing to read, since Polled (read) is off for every field. Give {write: {name: value}}.';

type ReadCode = 1 | 2 | 3 | 4;
type Work = { request: PduRequest } | NamedWork | { pdu: Uint8Array };

/** A request that has been checked in full, so that none of it can be refused once a part has been sent. */
export interface ModbusJob {
  target: ModbusTarget;
  format: ValueFormat;
  options: Values<typeof TRANSACTION> & { format?: Values<typeof OWN_FORMAT> };
  work: Work;
}

export const isPlainRead = (fc: number): fc is ReadCode => fc >= 1 && fc <= 4;
export const takesValue = (fc: number): boolean => !isPlainRead(fc) && fc !== 43;
export const readFunctionCode = (reader: Reader): FunctionCode => readSetting(reader, REQUEST, 'fc');

/** `{fc, data}`: the data bytes go as they are. Beside an address or a value, `data` is the flow's own. */
export function isOwnCode(raw: RawSettings): boolean {
  const reader = new Reader(raw);
  const others = ['address', 'quantity', 'value', 'fields', 'write', 'map'];
  if (raw.data === undefined || !reader.has('fc') || others.some((key) => reader.has(key))) return false;
  readFunctionCode(reader);
  return ArrayBuffer.isView(raw.data) || Array.isArray(raw.data) || !reader.sound('fc');
}

function readOptions(reader: Reader): ModbusJob['options'] {
  const format = readSettings(reader, OWN_FORMAT);
  if (format.stopBits === 1.5) reader.reject('stopBits', 'INVALID', 'which only words of 5 bits have. Choose 1 or 2.');
  return { ...readSettings(reader, TRANSACTION), ...(Object.keys(format).length > 0 && { format }) };
}

const readUnit = (reader: Reader) => readSetting(reader, REQUEST, 'unitid');

function readOwnCode(reader: Reader): ModbusJob {
  const fc = reader.integer('fc', { min: 1, max: 127 });
  const data = reader.bytes('data', []);
  if (data.length > MOST_DATA) reader.reject('data', 'OUT_OF_RANGE', `but a request holds at most ${MOST_DATA} bytes.`);
  const work = { pdu: Uint8Array.from([fc, ...data]) };
  return { target: { unitid: readUnit(reader), fc }, format: PLAIN, options: readOptions(reader), work };
}

function readQuantity(reader: Reader, fc: ReadCode | 23, { dataType }: ValueFormat): number {
  const step = fc <= 2 ? 1 : registersOf(dataType);
  const fallback = fc > 2 && dataType === 'string' ? undefined : step;
  const quantity = reader.integer('quantity', { min: 1, max: MAX_READ[fc], fallback });
  if (reader.sound('quantity') && quantity % step !== 0) {
    reader.reject('quantity', 'INVALID', `but one ${dataType} takes ${step} registers. Give a multiple of ${step}.`);
  }
  return quantity;
}

function filled(stated: number | undefined, count: number): void {
  if (stated === undefined || stated === count) return;
  throw new CodecError(
    'quantity',
    `quantity is ${stated}, but value fills ${count}. Leave it out, or make them agree.`,
  );
}

/** Reads the settings now. The value is encoded later, by the function returned, once they are known to be sound. */
function readWork(reader: Reader, raw: RawSettings, fc: FunctionCode, format: ValueFormat, unitid: number): () => Work {
  const named = readNamedWork(reader, raw, fc, format, unitid);
  if (named) return () => named;
  if (fc === 43) {
    const readCode = readSetting(reader, REQUEST, 'readCode');
    const objectId = readSetting(reader, REQUEST, 'objectId');
    return () => ({ request: { fc, readCode, objectId } });
  }
  const address = readSetting(reader, REQUEST, 'address');
  if (isPlainRead(fc)) {
    const quantity = readQuantity(reader, fc, format);
    return () => ({ request: { fc, address, quantity } });
  }
  const round = readSetting(reader, REQUEST, 'round');
  if (fc === 23) {
    const quantity = readQuantity(reader, fc, format);
    const writeAddress = readSetting(reader, REQUEST, 'writeAddress');
    return () => ({
      request: { fc, address, quantity, writeAddress, data: dataOf(raw.value, format, undefined, round) },
    });
  }
  if (fc === 22) return () => ({ request: { fc, address, ...masksOf(raw.value) } });

  const quantity = reader.optionalInteger('quantity', { min: 1, max: MAX_WRITE[fc] });
  if (fc === 6 && registersOf(format.dataType) > 1) {
    reader.reject('dataType', 'INVALID', 'which needs more than the one register of function code 6. Use code 16.');
  }
  return () => {
    if (fc === 5 || fc === 15) {
      const bits = bitsOf(raw.value);
      if (fc === 5 && typeof raw.value === 'number' && ![0, 1, 0xff, 0xff00].includes(raw.value)) {
        const remedy = "To send a maker's own coil value, such as 0x5500, give {fc: 5, data} with the four bytes.";
        reader.warn('value', 'IGNORED', `Any value but 0 turns a coil on. ${remedy}`);
      }
      filled(quantity, bits.length);
      return { request: { fc, address, bits } };
    }
    const data = dataOf(raw.value, format, quantity, round);
    filled(quantity, data.length / 2);
    return { request: { fc, address, data } };
  };
}

function masksOf(value: unknown): { andMask: number; orMask: number } {
  const data = dataOf(value, PLAIN);
  if (data.length === 4) return { andMask: (data[0] << 8) | data[1], orMask: (data[2] << 8) | data[3] };
  throw new CodecError(
    'value',
    `value fills ${data.length / 2} registers. Function code 22 takes [AND mask, OR mask].`,
  );
}

function spanOf(request: PduRequest): Partial<ModbusTarget> {
  if (request.fc === 43) return {};
  const { address } = request;
  if (request.fc === 23) return { address, quantity: request.quantity, writeAddress: request.writeAddress };
  if ('bits' in request) return { address, quantity: request.bits.length };
  if ('data' in request) return { address, quantity: request.data.length / 2 };
  return { address, quantity: 'quantity' in request ? request.quantity : 1 };
}

/**
 * Reads all of a request but the value to write, which a form does not have. The function returned adds that and
 * gives the job; problems of either step are left in `reader`.
 */
export function readRequest(reader: Reader, raw: RawSettings): () => ModbusJob | undefined {
  const fc = readFunctionCode(reader);
  const unitid = readUnit(reader);
  const options = readOptions(reader);
  const format = readFormat(reader, PLAIN);
  if (!reader.sound('fc')) {
    if (typeof raw.fc === 'number')
      reader.refuse('data', 'MISSING', "For a maker's own code, give {fc, data}, with a Buffer.");
    return () => undefined;
  }
  if (unitid === 0 && !reader.has('write') && (!takesValue(fc) || fc === 23)) {
    reader.reject('unitid', 'INVALID', 'the broadcast, which no device answers. To read, give a unit from 1 to 255.');
  }
  const makeWork = readWork(reader, raw, fc, format, unitid);
  return () => {
    if (!reader.result(undefined).ok) return undefined;
    try {
      const work = makeWork();
      if (!('request' in work)) return { target: { unitid, fc }, format, options, work };
      // For its range checks.
      encodeRequest(work.request);
      return { target: { unitid, fc, ...spanOf(work.request) }, format, options, work };
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
      reader.refuse(error.setting, 'INVALID', error.message);
      return undefined;
    }
  };
}

export function parseJob(raw: RawSettings): Checked<ModbusJob> {
  const reader = new Reader(raw);
  judgeStrangers(reader, raw, Array.isArray(raw.strangers) ? (raw.strangers as Stranger[]) : strangersIn(raw));
  if (isOwnCode(raw)) return reader.result(readOwnCode(reader));
  // There is a job whenever the reader has no problem, and only then does it hand the value on.
  const job = readRequest(reader, raw)();
  if (job && 'fields' in job.work && job.work.fields.length === 0) reader.refuse('map', 'INVALID', NOTHING_TO_READ);
  return reader.result(job as ModbusJob);
}
