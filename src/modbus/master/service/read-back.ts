import { rtuFrame } from '../../framing';
import { functionOf } from '../../pdu';

/** A read of what a write has set, and whether a reply to it shows that write's values. */
export interface ReadBack {
  request: Buffer;
  shows(reply: Buffer): boolean;
}

/** Undefined if the request is no write whose effect can be read. */
export function readBackOf(request: Buffer): ReadBack | undefined {
  const [unit, fc] = request;
  const { table, repeats, countAt } = functionOf(request.subarray(1)) ?? {};
  if (!table || !repeats || request.length < 8) return undefined;
  const isMultiple = countAt !== undefined;
  const quantity = isMultiple ? request.readUInt16BE(4) : 1;
  const readCode = table === 'coil' ? 1 : 3;
  const values = fc === 5 ? Buffer.of(request[4] ? 1 : 0) : request.subarray(isMultiple ? 7 : fc === 22 ? 6 : 4, -2);
  /** The bits of a byte that the write decides. */
  const maskOf = (at: number) => {
    if (fc === 22) return ~request[4 + at];
    return readCode === 1 ? (1 << Math.min(8, quantity - 8 * at)) - 1 : 0xff;
  };
  return {
    request: rtuFrame(unit, Uint8Array.of(readCode, request[2], request[3], quantity >> 8, quantity)),
    shows: (reply) =>
      reply[0] === readCode &&
      reply.length === 2 + values.length &&
      values.every((byte, at) => ((byte ^ reply[2 + at]) & maskOf(at)) === 0),
  };
}
