import { reflectedCrc16 } from '../../common';
import { Marker } from './marker';
import { type FramerOptions, startsOf } from './options';

export const [SOH, STX, ETX, EOT, ACK, NAK] = [0x01, 0x02, 0x03, 0x04, 0x06, 0x15];

export interface Checksum {
  bits: 8 | 16;
  /** `frame` is whole, with its markers. */
  holds(frame: Buffer, options: FramerOptions): boolean;
}

const crcArc = reflectedCrc16(0xa001, 0);

const xor = (bytes: Buffer) => bytes.reduce((sum, byte) => sum ^ byte, 0);

/** NaN unless the text from `at` on matches `digits`. */
function hexAt(frame: Buffer, at: number, digits: RegExp): number {
  return parseInt(digits.exec(frame.toString('latin1', at, at + 8))?.[0] ?? '', 16);
}

/** AIS sentences open with `!`. */
function nmea(frame: Buffer): boolean {
  const [from, to] = [frame.findIndex((byte) => byte === 0x24 || byte === 0x21), frame.lastIndexOf('*')];
  if (from < 0 || to < from) return false;
  return xor(frame.subarray(from + 1, to)) === hexAt(frame, to + 1, /^[0-9a-f]{2}/i);
}

/** Some meters leave out the leading zeros, or send spaces for them. A fifth digit or a second CR is a doubled byte. */
const DSMR_DIGITS = /^ {0,3}[0-9a-f]{1,4}(?![0-9a-f]|\r\r)/i;

function dsmr(frame: Buffer): boolean {
  const [from, to] = [frame.indexOf('/'), frame.lastIndexOf('!')];
  return from >= 0 && to > from && crcArc(frame.subarray(from, to + 1)) === hexAt(frame, to + 1, DSMR_DIGITS);
}

/** IEC 62056-21 checks a block from after its first SOH or STX up to its ETX or EOT. Its other messages have no check. */
function bcc(frame: Buffer): boolean {
  const from = frame.findIndex((byte) => byte === SOH || byte === STX);
  if (from < 0) {
    const isAnswer = frame.length === 1 && (frame[0] === ACK || frame[0] === NAK);
    return isAnswer || /^\/[ -~]+\r\n$/.test(frame.toString('latin1'));
  }
  const to = frame.findIndex((byte, at) => at > from && (byte === ETX || byte === EOT));
  return to > from && xor(frame.subarray(from + 1, to + 1)) === frame[to + 1];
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
    holds(frame, options) {
      const { split, trailer, delimiter } = options;
      const body =
        split === 'delimiter' && !trailer
          ? frame.subarray(new Marker(...startsOf(options)).lengthIn(frame), -delimiter.length)
          : frame;
      return body.length > 2 && crc(body.subarray(0, -2)) === body.readUInt16LE(body.length - 2);
    },
  };
}

export const CHECKSUMS: Record<FramerOptions['checksum'], Checksum | undefined> = {
  none: undefined,
  nmea: { bits: 8, holds: nmea },
  dsmr: { bits: 16, holds: dsmr },
  sum8: { bits: 8, holds: sum8 },
  bcc: { bits: 8, holds: bcc },
  'crc16-modbus': trailing(reflectedCrc16(0xa001, 0xffff)),
  'crc16-x25': trailing(reflectedCrc16(0x8408, 0xffff, 0xffff)),
};
