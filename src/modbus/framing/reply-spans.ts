import type { Span } from '../../line/router';
import { EXCEPTION_BIT, replyLength, usualReplyLength } from '../pdu/functions';
import { MOST_COPIES } from './finder';
import { isIdle, MAX_STRAY } from './pieces';
import { isRtuFrame, RTU } from './rtu';

/** A request whose reply may come, and the unit that would give it; without one, any. */
export interface Asked {
  request: Buffer;
  unit?: number;
}

/** The size of the echo or the reply that `bytes` begin with; 0 if they begin with neither. */
function sizeOf(bytes: Buffer, { request, unit = bytes[0] }: Asked): number {
  if (bytes[0] === request[0] && bytes.subarray(0, request.length).equals(request)) return request.length;
  const answers = (at: number) => (bytes[at] & ~EXCEPTION_BIT) === request[1];
  if (bytes[0] !== unit || !(answers(1) || (bytes[1] === unit && answers(2)))) return 0;
  const length = replyLength(bytes.subarray(1)) ?? usualReplyLength(request.subarray(1, -2));
  const size = length ? RTU.sizeOf(length) : bytes.length;
  const isWhole = size <= bytes.length && isRtuFrame(bytes.subarray(0, size));
  return isWhole || bytes.length > size + MOST_COPIES ? size : bytes.length;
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
    while (from > Math.max(free, at - MAX_STRAY) && isIdle(bytes[from - 1])) from--;
    while (to < at + size + MAX_STRAY && isIdle(bytes[to])) to++;
    spans.push([from, to]);
    at = free = to;
  }
  return spans;
}
