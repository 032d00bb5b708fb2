/** Modbus frames as a simulated device sees them. Written apart from the product's framings, so that each checks the other. */
import { crc16 } from '../../common';

/** A unit and a PDU of 1 to 253 bytes. */
const [SHORTEST, LONGEST] = [2, 254];

function rtu(body: Buffer): Buffer {
  const crc = crc16(body);
  return Buffer.concat([body, Buffer.of(crc & 0xff, crc >> 8)]);
}

function ascii(body: Buffer): Buffer {
  const lrc = Buffer.of(-body.reduce((sum, byte) => sum + byte, 0));
  return Buffer.from(`:${Buffer.concat([body, lrc]).toString('hex').toUpperCase()}\r\n`);
}

/** The request in an intact frame of either framing, and how to frame its reply alike. */
export function unwrap(frame: Buffer): { unit: number; pdu: Buffer; wrap(reply: Uint8Array): Buffer } | undefined {
  const text = frame.toString('latin1').toUpperCase();
  const spelt = Buffer.from(text.slice(1, -4), 'hex');
  const [seal, body] = ascii(spelt).toString() === text ? [ascii, spelt] : [rtu, frame.subarray(0, -2)];
  if (body.length < SHORTEST || body.length > LONGEST || (seal === rtu && !rtu(body).equals(frame))) return undefined;
  const [unit] = body;
  return { unit, pdu: body.subarray(1), wrap: (reply) => seal(Buffer.concat([Buffer.of(unit), reply])) };
}
