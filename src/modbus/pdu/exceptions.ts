import { EXCEPTION_BIT } from './functions';

export const Exception = {
  ILLEGAL_FUNCTION: 0x01,
  ILLEGAL_DATA_ADDRESS: 0x02,
  ILLEGAL_DATA_VALUE: 0x03,
  SERVER_DEVICE_FAILURE: 0x04,
  ACKNOWLEDGE: 0x05,
  SERVER_DEVICE_BUSY: 0x06,
  NEGATIVE_ACKNOWLEDGE: 0x07,
  MEMORY_PARITY_ERROR: 0x08,
  GATEWAY_PATH_UNAVAILABLE: 0x0a,
  GATEWAY_TARGET_FAILED_TO_RESPOND: 0x0b,
} as const;
export type ExceptionName = keyof typeof Exception | 'UNKNOWN';

const ADVICE: Record<ExceptionName, string> = {
  ILLEGAL_FUNCTION: 'The device does not offer this function code; see its manual for those it does.',
  ILLEGAL_DATA_ADDRESS: 'Check the address and the quantity. Addresses count from 0, so register 40001 is address 0.',
  ILLEGAL_DATA_VALUE: 'The device does not accept this value or quantity; see its manual for the range.',
  SERVER_DEVICE_FAILURE: 'The device failed while carrying out the request; check its own diagnostics.',
  ACKNOWLEDGE: 'The device took the request and needs more time; ask for the result later.',
  SERVER_DEVICE_BUSY: 'The device is busy; ask again later.',
  NEGATIVE_ACKNOWLEDGE: 'The device cannot carry out the request in its present state; check its own diagnostics.',
  MEMORY_PARITY_ERROR: 'The device found a fault in its memory; check its own diagnostics.',
  GATEWAY_PATH_UNAVAILABLE: 'A gateway on the line has no route to this unit; check its settings.',
  GATEWAY_TARGET_FAILED_TO_RESPOND: 'The device behind a gateway did not answer; check its power and wiring.',
  UNKNOWN: "The code is not a standard one; see the device's manual.",
};

export function explainException(code: number): { name: ExceptionName; advice: string } {
  const name = (Object.keys(Exception) as (keyof typeof Exception)[]).find((key) => Exception[key] === code);
  return { name: name ?? 'UNKNOWN', advice: ADVICE[name ?? 'UNKNOWN'] };
}

/** The exception code of a reply, if it is an exception. */
export function exceptionOf(pdu: Uint8Array): number | undefined {
  return pdu.length === 2 && pdu[0] & EXCEPTION_BIT ? pdu[1] : undefined;
}

export function exceptionPdu(fc: number, code: number): Uint8Array {
  return Uint8Array.of(fc | EXCEPTION_BIT, code);
}
