import { EXCEPTION_BIT } from '../pdu/functions';
import { expectedLength, mayMirror, statedLength } from '../pdu/reply-length';
import { isPlausibleRequest, requestLength } from '../pdu/request-length';

/** `reply` answers the open request; `unpaired` is a reply to one that was not heard. */
export type FrameKind = 'request' | 'reply' | 'unpaired';

/** One way to read the bytes at some position. The CRC decides. */
export interface Candidate {
  kind: FrameKind;
  length: number;
}

/** How many leading bytes a normal reply shares with its request, by function code. */
const SHARED: Partial<Record<number, number>> = { 5: 6, 6: 6, 8: 4, 15: 6, 16: 6, 22: 8 };
const DIAGNOSTICS = 8;

function startAlike(a: Buffer, b: Buffer, count: number): boolean {
  const compared = Math.min(count, a.length, b.length);
  return a.compare(b, 0, compared, 0, compared) === 0;
}

/** Whether the bytes, as far as they go, have the unit and function code of a reply to `request`. */
export function addressesReply(request: Buffer, bytes: Buffer): boolean {
  return bytes[0] === request[0] && (bytes.length < 2 || (bytes[1] & ~EXCEPTION_BIT) === request[1]);
}

function replyLength(request: Buffer, bytes: Buffer): number | undefined {
  if (!addressesReply(request, bytes)) return undefined;
  if (bytes.length < 3 || bytes[1] & EXCEPTION_BIT) return 5;
  if (!startAlike(request, bytes, SHARED[request[1]] ?? 0)) return undefined;
  const stated = statedLength(request, bytes);
  return stated === (expectedLength(request) || stated) ? stated : undefined;
}

function unpairedLength(bytes: Buffer): number | undefined {
  if (bytes[0] === 0 || bytes[1] === DIAGNOSTICS) return undefined;
  return statedLength(bytes, bytes);
}

/**
 * The frames of known layout that `bytes` may begin, likeliest first. The order matters: an intact frame and a
 * following zero also pass the CRC, so one reply of two registers in 256 begins with a flawless request.
 *
 * @param open the request that awaits its reply
 * @param served these bytes name a unit of our own, from which no reply can come
 */
export function candidatesFor(bytes: Buffer, open: Buffer | undefined, served: boolean): Candidate[] {
  const candidates: Candidate[] = [];
  const add = (kind: FrameKind, length: number | undefined) => length && candidates.push({ kind, length });
  if (open && !served) {
    if (!mayMirror(open) && startAlike(open, bytes, open.length)) add('request', open.length);
    add('reply', replyLength(open, bytes));
  }
  const likelyRequest = served || isPlausibleRequest(bytes);
  if (likelyRequest) add('request', requestLength(bytes));
  add('unpaired', unpairedLength(bytes));
  if (!likelyRequest) add('request', requestLength(bytes));
  return candidates;
}
