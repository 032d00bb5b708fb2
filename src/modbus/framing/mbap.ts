import { hex } from '../pdu/hex';
import { type Framing, MAX_PDU, type Message } from './framing';

export interface MbapFrame extends Message {
  transaction: number;
}

/** Transaction, protocol and length. The length counts what follows them: the unit and the PDU. */
const PREFIX = 6;

export const MBAP: Framing<MbapFrame> = {
  sizeOf: (pduLength) => PREFIX + 1 + pduLength,

  encode({ transaction, unit, pdu }) {
    const frame = Buffer.alloc(MBAP.sizeOf(pdu.length));
    frame.writeUInt16BE(transaction, 0);
    frame.writeUInt16BE(pdu.length + 1, 4);
    frame.writeUInt8(unit, PREFIX);
    frame.set(pdu, PREFIX + 1);
    return frame;
  },

  decode(frame) {
    // The protocol id is 0, so it and the length read as one number.
    if (frame.length < MBAP.sizeOf(1) || frame.readUInt32BE(2) !== frame.length - PREFIX) return undefined;
    return { transaction: frame.readUInt16BE(0), unit: frame[PREFIX], pdu: Buffer.from(frame.subarray(PREFIX + 1)) };
  },
};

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
    return MBAP.decode(bytes.subarray(0, PREFIX + length));
  }

  private refuse(why: string): undefined {
    this.problem =
      `The header ${hex(this.bytes.subarray(0, PREFIX))} is not Modbus TCP: ${why}. ` +
      'Set the client to Modbus TCP, not RTU over TCP.';
    this.bytes = Buffer.alloc(0);
    return undefined;
  }
}
