/** Intact Modbus RTU frames in words. Addresses count from 0, as on the wire. */
import { hex } from '../common';
import { decodeRequest, EXCEPTION_BIT, exceptionOf, explainException, unpackBits } from '../modbus/pdu';

const FUNCTIONS: Partial<Record<number, string>> = {
  1: 'read coils',
  2: 'read discrete inputs',
  3: 'read holding registers',
  4: 'read input registers',
  5: 'write coil',
  6: 'write register',
  7: 'read exception status',
  8: 'diagnostics',
  15: 'write coils',
  16: 'write registers',
  17: 'report server id',
  22: 'mask write register',
  23: 'read and write registers',
  43: 'read identification',
};
const MOST_VALUES = 16;

const pduOf = (frame: Buffer) => frame.subarray(1, -2);
const nameOf = (fc: number) => FUNCTIONS[fc] ?? `function ${fc}`;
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

export function requestNote(frame: Buffer): string {
  return `${frame[0] ? `unit ${frame[0]}` : 'broadcast'}: ${nameOf(frame[1])} ${operands(pduOf(frame))}`.trimEnd();
}

export const isException = (frame: Buffer): boolean => (frame[1] & EXCEPTION_BIT) !== 0;

function outcome(pdu: Buffer, request: Buffer | undefined): string {
  const [fc, code] = [pdu[0], exceptionOf(pdu)];
  if (code !== undefined) return `exception ${code}, ${explainException(code).name.toLowerCase().replaceAll('_', ' ')}`;
  const data = pdu.subarray(2);
  if (fc === 3 || fc === 4 || fc === 23) return `values ${shortened(wordsOf(data))}`;
  if (fc !== 1 && fc !== 2) return `${nameOf(fc)} done`;
  const count = request && request.length >= 8 ? request.readUInt16BE(4) : Infinity;
  return `bits ${shortened(unpackBits(data, Math.min(count, 8 * data.length)).map(Number))}`;
}

export function replyNote(frame: Buffer, request?: Buffer): string {
  return `unit ${frame[0]}: ${outcome(pduOf(frame), request)}`;
}
