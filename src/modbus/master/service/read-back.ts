import { functionOf } from '../../pdu';

/** The PDU of a read of what a write has set, and whether a reply to it shows that write's values. */
export interface ReadBack {
  pdu: Buffer;
  shows(reply: Buffer): boolean;
}

/** Undefined if the PDU is no write whose effect can be read. */
export function readBackOf(write: Buffer): ReadBack | undefined {
  const [fc] = write;
  const { table, repeats, countAt } = functionOf(write) ?? {};
  if (!table || !repeats || write.length < 5) return undefined;
  const isMultiple = countAt !== undefined;
  const quantity = isMultiple ? write.readUInt16BE(3) : 1;
  const readCode = table === 'coil' ? 1 : 3;
  const values = fc === 5 ? Buffer.of(write[3] ? 1 : 0) : write.subarray(isMultiple ? 6 : fc === 22 ? 5 : 3);
  /** The bits of a byte that the write decides. */
  const maskOf = (at: number) => {
    if (fc === 22) return ~write[3 + at];
    return readCode === 1 ? (1 << Math.min(8, quantity - 8 * at)) - 1 : 0xff;
  };
  return {
    pdu: Buffer.of(readCode, write[1], write[2], quantity >> 8, quantity),
    shows: (reply) =>
      reply[0] === readCode &&
      reply.length === 2 + values.length &&
      values.every((byte, at) => ((byte ^ reply[2 + at]) & maskOf(at)) === 0),
  };
}
