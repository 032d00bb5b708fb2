import { bytesOfWords, holdsBits, wordsOfBytes } from '../../map';
import {
  type DataRequest,
  decodeRequest,
  Exception,
  exceptionPdu,
  functionOf,
  inWords,
  MAX_READ,
  tableOf,
  usualReplyLength,
} from '../../pdu';
import type { Layout } from './layout';
import type { RegisterBank } from './register-bank';
import { ALL_BITS, type Run, type Table } from './types';

/** A write as it was asked, and the part of it that goes into the bank. */
export interface Write {
  asked: Run;
  taken: Run[];
}

export interface Served {
  reply: Uint8Array;
  /** Fields that were read, but have had no value yet. */
  lacking?: string[];
  /** The field whose `min` or `max` refused a write. */
  limited?: string;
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
  const table = tableOf(pdu[0]);
  const locate = (address: number, quantity: number) =>
    layout ? layout.locate(table, address, quantity) : { slot: address, wordsEach: 1 };
  const [address, quantity] = spanIn(pdu);
  const place = locate(address, quantity);
  const request = decodeRequest(inWords(pdu, place?.wordsEach ?? 1));
  if (typeof request === 'number') return refuse(request);
  const asked = writeIn(request);
  const target = request.fc === 23 && asked ? locate(asked.address, asked.values.length) : place;
  // The other function codes can only carry registers of 16 bits.
  const fits = place?.wordsEach === 1 ? target?.wordsEach === 1 : [3, 4, 16].includes(request.fc);
  if (!place || !target || !fits) return refuse(Exception.ILLEGAL_DATA_ADDRESS);

  const taken = !asked ? [] : layout ? layout.permit({ ...asked, address: target.slot }) : [asked];
  if (!taken) return refuse(Exception.ILLEGAL_DATA_ADDRESS);
  const limited = asked && layout?.beyondLimits(taken, bank);
  if (limited) return { ...refuse(Exception.ILLEGAL_DATA_VALUE), limited: limited.name };
  const write = () => {
    if (asked && !report({ asked, taken })) return false;
    bank.write(taken);
    return true;
  };
  if (!('quantity' in request)) {
    return write() ? { reply: pdu.subarray(0, usualReplyLength(pdu)) } : refuse(Exception.SERVER_DEVICE_BUSY);
  }

  const fields = layout?.touched(table, place.slot, request.quantity);
  if (fields?.length === 0) return refuse(Exception.ILLEGAL_DATA_ADDRESS);
  const lacking = (fields ?? []).filter((field) => !bank.hasValue(field, taken));
  const names = lacking.map(({ name }) => name);
  if (lacking.length === fields?.length || lacking.some((field) => bank.isLost(field)))
    return { ...refuse(Exception.SERVER_DEVICE_FAILURE), lacking: names };
  // Function code 23 writes before it reads.
  if (!write()) return refuse(Exception.SERVER_DEVICE_BUSY);
  const values = bank.read(table, place.slot, request.quantity);
  const data = bytesOf(table, values);
  return { reply: Uint8Array.of(request.fc, data.length, ...data), lacking: names };
}

/** The address and the quantity that a request names, before it has been checked. */
export function spanIn(pdu: Uint8Array): [address: number, quantity: number] {
  const { maxRead, countAt } = functionOf(pdu) ?? {};
  return [(pdu[1] << 8) | pdu[2], (maxRead ?? countAt) ? Math.min((pdu[3] << 8) | pdu[4], MAX_READ[1]) : 1];
}

/** What a request writes, if anything. */
export function writeIn(request: DataRequest): Run | undefined {
  const { address } = request;
  const table = tableOf(request.fc);
  if ('bits' in request) return { table, address, values: request.bits.map(Number) };
  if (request.fc === 22) return { table, address, values: [request.orMask], mask: ALL_BITS & ~request.andMask };
  if (request.fc === 23) return { table, address: request.writeAddress, values: wordsOfBytes(request.data) };
  return 'data' in request ? { table, address, values: wordsOfBytes(request.data) } : undefined;
}

/** Registers or bits as a PDU carries them. */
export function bytesOf(table: Table, values: readonly number[]): Uint8Array {
  if (!holdsBits(table)) return bytesOfWords(values);
  const bytes = new Uint8Array(Math.ceil(values.length / 8));
  values.forEach((bit, i) => (bytes[i >> 3] |= bit << (i & 7)));
  return bytes;
}
