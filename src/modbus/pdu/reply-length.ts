import { EXCEPTION_BIT, MEI_IDENTIFICATION } from './functions';

const FIXED: Partial<Record<number, number>> = { 5: 8, 6: 8, 7: 5, 11: 8, 15: 8, 16: 8, 22: 10 };
const COUNTED = new Set([1, 2, 3, 4, 12, 17, 20, 21, 23]);
/** The reply repeats the start of the request. */
const CONFIRMED = new Set([5, 6, 15, 16, 22]);
const DIAGNOSTICS = 8;
const READ_FIFO = 24;

const isIdentification = (request: Buffer) => request[1] === 43 && request[2] === MEI_IDENTIFICATION;

/** The size of the normal reply to an RTU request, or 0 if the request does not settle it. */
export function expectedLength(request: Buffer): number {
  const fc = request[1];
  if (request.length >= 8) {
    if (fc === 1 || fc === 2) return 5 + Math.ceil(request.readUInt16BE(4) / 8);
    if (fc === 3 || fc === 4 || fc === 23) return 5 + 2 * request.readUInt16BE(4);
  }
  return fc === DIAGNOSTICS ? request.length : (FIXED[fc] ?? 0);
}

/**
 * The size of the reply that `bytes` begin with, by its own account; a lower bound while they are too few to say.
 * Undefined for a function code whose layout is not known.
 */
export function statedLength(request: Buffer, bytes: Buffer): number | undefined {
  if (bytes.length < 2 || bytes[1] & EXCEPTION_BIT) return 5;
  const fc = request[1];
  if (COUNTED.has(fc)) return 5 + (bytes.length > 2 ? bytes[2] : 0);
  if (fc === READ_FIFO) return 6 + (bytes.length > 3 ? bytes.readUInt16BE(2) : 0);
  if (isIdentification(request)) return identificationLength(bytes);
  return expectedLength(request) || undefined;
}

function identificationLength(bytes: Buffer): number {
  let end = 8;
  for (let left = bytes.length > 7 ? bytes[7] : 0; left > 0; left--) {
    if (end + 2 > bytes.length) return end + 4;
    end += 2 + bytes[end + 1];
  }
  return end + 2;
}

/** The reply to most diagnostics is as long as the request, but some give statistics, and makers add their own. */
export const hasFreeLength = (request: Buffer): boolean => request[1] === DIAGNOSTICS;

/** Whether an intact frame has the function code, the size and, for a write, the address that answer `request`. */
export function fitsRequest(request: Buffer, frame: Buffer): boolean {
  if (frame[1] !== request[1]) return frame[1] === (request[1] | EXCEPTION_BIT);
  const expected = hasFreeLength(request) ? 0 : expectedLength(request);
  if (expected && frame.length !== expected) return false;
  return !CONFIRMED.has(request[1]) || frame.subarray(2, -2).equals(request.subarray(2, expected - 2));
}

/** Whether a right reply can be a copy of the request, so that only its timing tells it from an echo. */
export function mayMirror(request: Buffer): boolean {
  return ![1, 2, 3, 4, 7, 11, 12, 15, 16, 17, 20, 23, 24].includes(request[1]) && !isIdentification(request);
}
