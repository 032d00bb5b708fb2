import { crc16 } from '../../common';
import { type LineFraming, MAX_PDU } from './framing';
import { rtuGapMs } from './rtu-gap';

/** Unit, PDU and CRC. */
export const MAX_RTU_FRAME = MAX_PDU + 3;

export function rtuFrame(unit: number, pdu: Uint8Array): Buffer {
  const frame = Buffer.alloc(pdu.length + 3);
  // Throws past 255, where a plain store would turn unit 256 into a broadcast.
  frame.writeUInt8(unit, 0);
  frame.set(pdu, 1);
  frame.writeUInt16LE(crc16(frame.subarray(0, -2)), frame.length - 2);
  return frame;
}

const isRtuFrame = (bytes: Buffer): boolean => bytes.length >= 4 && bytes.length <= MAX_RTU_FRAME && crc16(bytes) === 0;

export const RTU: LineFraming = {
  name: 'Modbus RTU',
  check: 'CRC',
  dataBits: [8],
  encode: ({ unit, pdu }) => rtuFrame(unit, pdu),
  decode: (frame) => (isRtuFrame(frame) ? { unit: frame[0], pdu: frame.subarray(1, -2) } : undefined),
  sizeOf: (pduLength) => pduLength + 3,
  peek: (bytes, at) => ({ unit: bytes[at], pdu: bytes.subarray(at + 1) }),
  gapMs: rtuGapMs,
  // A word may still be under way when the gap has passed.
  silenceMs: (wordMs) => rtuGapMs(wordMs) + wordMs,
};
