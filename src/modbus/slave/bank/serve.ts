import { type DataRequest, decodeRequest, Exception, exceptionPdu } from '../../pdu';
import type { Layout } from './layout';
import type { RegisterBank } from './register-bank';
import { ALL_BITS, fromWords, holdsBits, type Run, type Table, tableOf, toWords } from './types';

/** A write as it was asked, and the part of it that goes into the bank. */
export interface Write {
  asked: Run;
  taken: Run[];
}

export interface Served {
  reply: Uint8Array;
  /** Fields that were read, but have had no value yet. */
  lacking?: string[];
}

/**
 * Carries out one request. Without a layout, every address exists. A request that is refused changes nothing.
 * `report` is told of a write just before it is made, and puts it off by returning false.
 */
export function serve(
  pdu: Uint8Array,
  bank: RegisterBank,
  layout: Layout | undefined,
  report: (write: Write) => boolean,
): Served {
  const refuse = (code: number) => ({ reply: exceptionPdu(pdu[0], code) });
  const request = decodeRequest(pdu);
  if (typeof request === 'number') return refuse(request);
  const table = tableOf(request.fc);

  const asked = writeIn(request);
  const taken = !asked ? [] : layout ? layout.permit(asked) : [asked];
  if (!taken) return refuse(Exception.ILLEGAL_DATA_ADDRESS);
  const write = () => {
    if (asked && !report({ asked, taken })) return false;
    bank.write(taken);
    return true;
  };
  if (!('quantity' in request)) {
    return write() ? { reply: pdu.subarray(0, request.fc === 22 ? 7 : 5) } : refuse(Exception.SERVER_DEVICE_BUSY);
  }

  const fields = layout?.touched(table, request.address, request.quantity);
  if (fields?.length === 0) return refuse(Exception.ILLEGAL_DATA_ADDRESS);
  const lacking = (fields ?? []).filter((field) => !bank.hasValue(field, taken));
  const names = lacking.map(({ name }) => name);
  if (lacking.length === fields?.length) return { ...refuse(Exception.SERVER_DEVICE_FAILURE), lacking: names };
  // Function code 23 writes before it reads.
  if (!write()) return refuse(Exception.SERVER_DEVICE_BUSY);
  const values = bank.read(table, request.address, request.quantity);
  const data = bytesOf(table, values);
  return { reply: Uint8Array.of(request.fc, data.length, ...data), lacking: names };
}

/** What a request writes, if anything. */
export function writeIn(request: DataRequest): Run | undefined {
  const { address } = request;
  const table = tableOf(request.fc);
  if ('bits' in request) return { table, address, values: request.bits.map(Number) };
  if (request.fc === 22) return { table, address, values: [request.orMask], mask: ALL_BITS & ~request.andMask };
  if (request.fc === 23) return { table, address: request.writeAddress, values: toWords(request.data) };
  return 'data' in request ? { table, address, values: toWords(request.data) } : undefined;
}

/** Registers or bits as a PDU carries them. */
export function bytesOf(table: Table, values: readonly number[]): Uint8Array {
  if (!holdsBits(table)) return fromWords(values);
  const bytes = new Uint8Array(Math.ceil(values.length / 8));
  values.forEach((bit, i) => (bytes[i >> 3] |= bit << (i & 7)));
  return bytes;
}
