import { reflectedCrc16 } from '../../common';
import type { FramerOptions } from './options';

export interface Checksum {
  bits: 8 | 16;
  /** `frame` is whole, with its markers. */
  holds(frame: Buffer, options: FramerOptions): boolean;
}

const crcArc = reflectedCrc16(0xa001, 0);

function hexAt(frame: Buffer, at: number, digits: number): number | undefined {
  const text = frame.toString('latin1', at, at + digits);
  return text.length === digits && /^[0-9a-f]+$/i.test(text) ? parseInt(text, 16) : undefined;
}

/** AIS sentences open with `!`. */
function nmea(frame: Buffer): boolean {
  const [from, to] = [frame.findIndex((byte) => byte === 0x24 || byte === 0x21), frame.lastIndexOf('*')];
  if (from < 0 || to < from) return false;
  return frame.subarray(from + 1, to).reduce((sum, byte) => sum ^ byte, 0) === hexAt(frame, to + 1, 2);
}

function dsmr(frame: Buffer): boolean {
  const [from, to] = [frame.indexOf('/'), frame.lastIndexOf('!')];
  return from >= 0 && to > from && crcArc(frame.subarray(from, to + 1)) === hexAt(frame, to + 1, 4);
}

/** VE.Direct's HEX messages run from `:` to the line's end, and may come anywhere in a block. They are not summed. */
function sum8(frame: Buffer): boolean {
  const isSound = (bytes: Buffer) => bytes.reduce((sum, byte) => sum + byte, 0) % 256 === 0;
  const text = frame.toString('latin1').replace(/:[0-9A-F]+\n(?!$)/g, '');
  return isSound(Buffer.from(text, 'latin1'));
}

/** The last two bytes, low byte first. A frame that ends in its delimiter has them before it, and its markers do not count. */
function trailing(crc: (bytes: Uint8Array) => number): Checksum {
  return {
    bits: 16,
    holds(frame, { split, trailer, start, delimiter }) {
      const body = split === 'delimiter' && !trailer ? frame.subarray(start.length, -delimiter.length) : frame;
      return body.length > 2 && crc(body.subarray(0, -2)) === body.readUInt16LE(body.length - 2);
    },
  };
}

export const CHECKSUMS: Record<FramerOptions['checksum'], Checksum | undefined> = {
  none: undefined,
  nmea: { bits: 8, holds: nmea },
  dsmr: { bits: 16, holds: dsmr },
  sum8: { bits: 8, holds: sum8 },
  'crc16-modbus': trailing(reflectedCrc16(0xa001, 0xffff)),
  'crc16-x25': trailing(reflectedCrc16(0x8408, 0xffff, 0xffff)),
};
