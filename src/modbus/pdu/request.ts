import { CodecError } from './error';
import { MAX_READ, MAX_WRITE, MEI_IDENTIFICATION } from './functions';

/** A request in the wire's terms. `data` holds two bytes for each word. A register has one word, unless `wordsEach` says that it is wide. */
export type PduRequest =
  | { fc: 1 | 2 | 3 | 4; address: number; quantity: number; wordsEach?: number }
  | { fc: 5 | 15; address: number; bits: readonly boolean[] }
  | { fc: 6 | 16; address: number; data: Uint8Array; wordsEach?: number }
  | { fc: 22; address: number; andMask: number; orMask: number }
  | { fc: 23; address: number; quantity: number; writeAddress: number; data: Uint8Array }
  | { fc: 43; readCode: number; objectId: number };

function inRange(setting: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new CodecError(setting, `${setting} ${value} is out of range. Use a whole number from ${min} to ${max}.`);
}

function word(setting: string, value: number): number[] {
  return [inRange(setting, value, 0, 0xffff) >> 8, value & 0xff];
}

/** An address and a count, as most requests hold them. */
function span(fc: number, setting: string, address: number, count: number, max: number): number[] {
  const start = word(setting, address);
  if (!Number.isInteger(count) || count < 1 || count > max) {
    const remedy = max === 1 ? `exactly 1; use function code ${fc + 10} for more` : `1 to ${max} in one request`;
    throw new CodecError('quantity', `A quantity of ${count} is out of range: function code ${fc} takes ${remedy}.`);
  }
  if (address + count > 0x10000) {
    throw new CodecError(
      setting,
      `${setting} ${address} with a quantity of ${count} ends at ${address + count - 1}. ` +
        'Lower one of them to stay within the range 0 to 65535.',
    );
  }
  return [...start, count >> 8, count & 0xff];
}

function packBits(bits: readonly boolean[]): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(bits.length / 8));
  bits.forEach((bit, i) => (bytes[i >> 3] |= Number(bit) << (i & 7)));
  return bytes;
}

function body(request: PduRequest): number[] {
  switch (request.fc) {
    case 1:
    case 2:
    case 3:
    case 4:
      return span(request.fc, 'address', request.address, request.quantity, MAX_READ[request.fc]);
    case 5:
    case 15: {
      const head = span(request.fc, 'address', request.address, request.bits.length, MAX_WRITE[request.fc]);
      if (request.fc === 5) return [head[0], head[1], request.bits[0] ? 0xff : 0, 0];
      const packed = packBits(request.bits);
      return [...head, packed.length, ...packed];
    }
    case 6:
    case 16: {
      const { fc, data, wordsEach = 1 } = request;
      const head = span(fc, 'address', request.address, data.length / 2 / wordsEach, MAX_WRITE[fc]);
      return fc === 6 ? [head[0], head[1], ...data] : [...head, data.length, ...data];
    }
    case 22:
      return (['address', 'andMask', 'orMask'] as const).flatMap((setting) => word(setting, request[setting]));
    case 23:
      return [
        ...span(23, 'address', request.address, request.quantity, MAX_READ[23]),
        ...span(23, 'writeAddress', request.writeAddress, request.data.length / 2, MAX_WRITE[23]),
        request.data.length,
        ...request.data,
      ];
    case 43:
      return [
        MEI_IDENTIFICATION,
        inRange('readCode', request.readCode, 1, 4),
        inRange('objectId', request.objectId, 0, 255),
      ];
  }
}

/** The request's PDU. Throws a CodecError that gives the range of whatever does not fit. */
export function encodeRequest(request: PduRequest): Uint8Array {
  return Uint8Array.from([request.fc, ...body(request)]);
}
