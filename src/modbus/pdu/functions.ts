export const FUNCTION_CODES = [1, 2, 3, 4, 5, 6, 15, 16, 22, 23, 43] as const;
export type FunctionCode = (typeof FUNCTION_CODES)[number];

/** Set in the function code of an exception reply. */
export const EXCEPTION_BIT = 0x80;
/** The interface of function code 43 that reads a device's identification. */
export const MEI_IDENTIFICATION = 14;

/** Registers or bits that one request may read, by function code. */
export const MAX_READ = { 1: 2000, 2: 2000, 3: 125, 4: 125, 23: 125 } as const;
/** Registers or bits that one request may write, by function code. */
export const MAX_WRITE = { 5: 1, 6: 1, 15: 1968, 16: 123, 23: 121 } as const;

const READS = new Set([1, 2, 3, 4, 7, 11, 12, 17, 20, 24]);

/** True only for a request known to change nothing. Diagnostics (8) can restart a device, so it is not one. */
export function isRead(pdu: Uint8Array): boolean {
  return READS.has(pdu[0]) || (pdu[0] === 43 && pdu[1] === MEI_IDENTIFICATION);
}
