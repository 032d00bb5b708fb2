import { type LineFraming, MAX_PDU } from './framing';
import { RTU } from './rtu';

const COLON = 0x3a;
const CR = 0x0d;
const LF = 0x0a;
/** What `peek` gives where no frame begins. No function has the code 0. */
/** Not a constant: the editor loads this file, and a browser has no Buffer. */
const noFrame = () => ({ unit: -1, pdu: Buffer.of(0) });

/** Colon, two digits each for the unit, the PDU's bytes and the LRC, and CR LF. */
const sizeOf = (pduLength: number) => 2 * pduLength + 7;
const sumOf = (bytes: Uint8Array) => bytes.reduce((sum, byte) => (sum + byte) & 0xff, 0);

/** The bytes that pairs of hex digits in either case spell from `from` on, up to the first other character. */
function spelt(text: Buffer, from: number): Buffer {
  return Buffer.from(text.toString('latin1', from, from + sizeOf(MAX_PDU)), 'hex');
}

/** Modbus ASCII, as in section 2.5.2 of "Modbus over Serial Line" V1.02. */
export const ASCII: LineFraming = {
  name: 'Modbus ASCII',
  check: 'LRC or parity',
  dataBits: [7, 8],
  delimiters: { start: COLON, end: LF, pauseMs: 1000 },
  sizeOf,

  encode({ unit, pdu }) {
    const body = Buffer.alloc(pdu.length + 2);
    // Throws past 255, where a plain store would turn unit 256 into a broadcast.
    body.writeUInt8(unit, 0);
    body.set(pdu, 1);
    body[body.length - 1] = -sumOf(body);
    return Buffer.from(`:${body.toString('hex').toUpperCase()}\r\n`, 'latin1');
  },

  decode(frame) {
    if (frame[0] !== COLON || frame.at(-2) !== CR || frame.at(-1) !== LF) return undefined;
    const body = spelt(frame, 1);
    const length = body.length - 2;
    const intact = length >= 1 && length <= MAX_PDU && frame.length === sizeOf(length) && sumOf(body) === 0;
    return intact ? { unit: body[0], pdu: body.subarray(1, -1) } : undefined;
  },

  peek(bytes, at) {
    if (bytes[at] !== COLON) return noFrame();
    const body = spelt(bytes, at + 1);
    return { unit: body.length ? body[0] : -1, pdu: body.subarray(1) };
  },

  // The standard asks for no gap, but on RS-485 the other side needs the time to turn its driver off.
  gapMs: RTU.gapMs,
  silenceMs: RTU.silenceMs,
};
