import type { PduRequest } from '../pdu';

/** Sends one PDU and decodes its reply. Every failure comes out as a ModbusError. */
export type Exchange = <T>(request: PduRequest, decode: (reply: Buffer, sent: Uint8Array) => T) => Promise<T>;
