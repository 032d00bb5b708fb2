import { hex } from '../pdu/hex';
import { MAX_PDU } from './rtu';

export interface MbapFrame {
  transaction: number;
  unit: number;
  pdu: Buffer;
}

/** Transaction, protocol and length. The length counts what follows them: the unit and the PDU. */
const PREFIX = 6;

export function mbapFrame(transaction: number, unit: number, pdu: Uint8Array): Buffer {
  const frame = Buffer.alloc(PREFIX + 1 + pdu.length);
  frame.writeUInt16BE(transaction, 0);
  frame.writeUInt16BE(pdu.length + 1, 4);
  frame.writeUInt8(unit, PREFIX);
  frame.set(pdu, PREFIX + 1);
  return frame;
}

/** Cuts a TCP stream into Modbus frames. They are taken one by one, so that the caller sets the pace. */
export class MbapParser {
  private bytes: Buffer = Buffer.alloc(0);
  private problem?: string;

  /** Why the stream cannot be read on. TCP has no silence to find the next frame by, so this is final. */
  get malformed(): string | undefined {
    return this.problem;
  }

  push(bytes: Buffer): void {
    if (this.problem === undefined) this.bytes = this.bytes.length ? Buffer.concat([this.bytes, bytes]) : bytes;
  }

  /** The next whole frame, if there is one. */
  next(): MbapFrame | undefined {
    const { bytes } = this;
    if (bytes.length < PREFIX) return undefined;
    const protocol = bytes.readUInt16BE(2);
    const length = bytes.readUInt16BE(4);
    if (protocol !== 0) return this.refuse(`its protocol id is ${protocol}, not 0`);
    if (length < 2 || length > MAX_PDU + 1) return this.refuse(`its length is ${length}, not 2 to ${MAX_PDU + 1}`);
    if (bytes.length < PREFIX + length) return undefined;
    this.bytes = bytes.subarray(PREFIX + length);
    const pdu = Buffer.from(bytes.subarray(PREFIX + 1, PREFIX + length));
    return { transaction: bytes.readUInt16BE(0), unit: bytes[PREFIX], pdu };
  }

  private refuse(why: string): undefined {
    this.problem =
      `The header ${hex(this.bytes.subarray(0, PREFIX))} is not Modbus TCP: ${why}. ` +
      'Set the client to Modbus TCP, not RTU over TCP.';
    this.bytes = Buffer.alloc(0);
    return undefined;
  }
}
