/** Intact Modbus frames in words. Addresses count from 0, as on the wire. */
import { hex } from '../common';
import type { Message } from '../modbus/framing';
import {
  dataLength,
  decodeRequest,
  EXCEPTION_BIT,
  exceptionOf,
  explainException,
  functionOf,
  unpackBits,
} from '../modbus/pdu';

const MOST_VALUES = 16;

const nameOf = (pdu: Buffer) => functionOf(pdu)?.name ?? `function ${pdu[0]}`;
const range = (address: number, count: number) => (count > 1 ? `${address}-${address + count - 1}` : `${address}`);
const shortened = (values: number[]) =>
  values.slice(0, MOST_VALUES).join(' ') + (values.length > MOST_VALUES ? ' …' : '');
const wordsOf = (data: Uint8Array) =>
  Array.from({ length: data.length >> 1 }, (_, at) => (data[2 * at] << 8) | data[2 * at + 1]);
const written = (address: number, values: number[]) => `${range(address, values.length)} = ${shortened(values)}`;

function operands(pdu: Buffer): string {
  const request = decodeRequest(pdu);
  if (typeof request === 'number') return '';
  const { address } = request;
  if ('writeAddress' in request) {
    return `${range(address, request.quantity)}; ${written(request.writeAddress, wordsOf(request.data))}`;
  }
  if ('andMask' in request) return `${address}, AND ${hex(request.andMask)}, OR ${hex(request.orMask)}`;
  if ('quantity' in request) return range(address, request.quantity);
  return written(address, 'bits' in request ? request.bits.map(Number) : wordsOf(request.data));
}

/** `named` is what a map makes of its values. */
export function requestNote({ unit, pdu }: Message, named?: string): string {
  const note = `${unit ? `unit ${unit}` : 'broadcast'}: ${nameOf(pdu)} ${operands(pdu)}`.trimEnd();
  return named ? `${note}: ${named}` : note;
}

export const isException = ({ pdu }: Message): boolean => (pdu[0] & EXCEPTION_BIT) !== 0;

function outcome(pdu: Buffer, request: Buffer | undefined): string {
  const code = exceptionOf(pdu);
  if (code !== undefined) return `exception ${code}, ${explainException(code).name.toLowerCase().replaceAll('_', ' ')}`;
  if (!functionOf(pdu)?.maxRead) return `${nameOf(pdu)} done`;
  const data = pdu.subarray(2);
  if (dataLength(pdu[0], 1) > 1) return `values ${shortened(wordsOf(data))}`;
  const count = request && request.length >= 5 ? request.readUInt16BE(3) : Infinity;
  return `bits ${shortened(unpackBits(data, Math.min(count, 8 * data.length)).map(Number))}`;
}

export function replyNote({ unit, pdu }: Message, request?: Message, named?: string): string {
  return `unit ${unit}: ${named ?? outcome(pdu, request?.pdu)}`;
}
