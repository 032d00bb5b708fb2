import { crc16 } from '../../../common';
import type { Span } from '../../../line/router';
import { EXCEPTION_BIT, statedLength } from '../../pdu';

/** A request whose reply may come, and the unit that would give it; without one, any. */
export interface Asked {
  request: Buffer;
  unit?: number;
}

/** Bytes that a released bus may add on each side of a frame. */
const MAX_STRAY = 2;
/** Bytes by which doubling or noise can have lengthened a damaged reply. */
const MAX_SURPLUS = 16;

const isStray = (byte: number) => byte === 0 || byte === 0xff;

/** The size of the echo or the reply that `bytes` begin with; 0 if they begin with neither. */
function sizeOf(bytes: Buffer, { request, unit = bytes[0] }: Asked): number {
  if (bytes[0] === request[0] && bytes.subarray(0, request.length).equals(request)) return request.length;
  const answers = (at: number) => (bytes[at] & ~EXCEPTION_BIT) === request[1];
  if (bytes[0] !== unit || !(answers(1) || (bytes[1] === unit && answers(2)))) return 0;
  const size = statedLength(request, bytes) ?? bytes.length;
  const isWhole = size <= bytes.length && crc16(bytes.subarray(0, size)) === 0;
  return isWhole || bytes.length > size + MAX_SURPLUS ? size : bytes.length;
}

/** Where the replies to these requests and their echoes lie in `bytes`, damaged ones too. */
export function replySpans(bytes: Buffer, asked: Asked[]): Span[] {
  const spans: Span[] = [];
  for (let at = 0, free = 0; at < bytes.length;) {
    const rest = bytes.subarray(at);
    let size = 0;
    for (const each of asked) size ||= sizeOf(rest, each);
    if (!size) {
      at++;
      continue;
    }
    let [from, to] = [at, at + size];
    while (from > Math.max(free, at - MAX_STRAY) && isStray(bytes[from - 1])) from--;
    while (to < at + size + MAX_STRAY && isStray(bytes[to])) to++;
    spans.push([from, to]);
    at = free = to;
  }
  return spans;
}
