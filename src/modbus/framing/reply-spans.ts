import type { Span } from '../../line/router';
import { EXCEPTION_BIT, replyLength, usualReplyLength } from '../pdu/functions';
import { longestReceived, MOST_COPIES } from './finder';
import { type Delimiters, type Framed, type LineFraming, MAX_PDU, type Message } from './framing';
import { isIdle, MAX_STRAY } from './pieces';

/** A request whose reply may come, and the unit that would give it; without one, any. */
export interface Asked {
  request: Framed;
  unit?: number;
}

/** The size of the reply that `bytes` begin with; 0 if they begin with none. */
function binarySize(bytes: Buffer, { request, unit = bytes[0] }: Asked, framing: LineFraming): number {
  const answers = (at: number) => (bytes[at] & ~EXCEPTION_BIT) === request.pdu[0];
  if (bytes[0] !== unit || !(answers(1) || (bytes[1] === unit && answers(2)))) return 0;
  const length = replyLength(bytes.subarray(1)) ?? usualReplyLength(request.pdu);
  const size = length ? framing.sizeOf(length) : bytes.length;
  if (size <= bytes.length && framing.decode(bytes.subarray(0, size))) return size;
  // A damaged head may give any length, so the request's is likelier.
  const usual = bytes[answers(1) ? 1 : 2] & EXCEPTION_BIT ? 2 : usualReplyLength(request.pdu);
  const due = usual ? framing.sizeOf(usual) : size;
  return bytes.length <= withCopies(bytes, due) ? bytes.length : due;
}

/** How long a frame of this size can have grown by doubled bytes. What lies past that is somebody else's. */
function withCopies(bytes: Buffer, size: number): number {
  let end = size;
  for (let at = 1; at <= end && at < bytes.length && end < size + MOST_COPIES; at++)
    if (bytes[at] === bytes[at - 1]) end++;
  return end;
}

/** The same, where frames have delimiters. Any character of its head may have come twice, and so may its last. */
function delimitedSize(bytes: Buffer, { request, unit }: Asked, framing: LineFraming, { start, end }: Delimiters) {
  if (bytes[0] !== start) return 0;
  const head = bytes.subarray(0, framing.sizeOf(0));
  const tries = [...head.keys()].flatMap((at) =>
    head[at] === head[at + 1] ? Buffer.concat([head.subarray(0, at), head.subarray(at + 1)]) : [],
  );
  const answers = (found: Message) =>
    found.unit === (unit ?? found.unit) && found.pdu.length > 0 && (found.pdu[0] & ~EXCEPTION_BIT) === request.pdu[0];
  if (![head, ...tries].some((tried) => answers(framing.peek(tried, 0)))) return 0;
  const length = replyLength(framing.peek(bytes, 0).pdu) ?? usualReplyLength(request.pdu);
  const last = bytes.subarray(0, longestReceived(framing)).indexOf(end);
  // Without its end, it must not take what follows it along.
  if (last < 0) return Math.min(bytes.length, framing.sizeOf(length || MAX_PDU));
  return last + (bytes[last + 1] === end ? 2 : 1);
}

/** The size of the echo or the reply that `bytes` begin with; 0 if they begin with neither. */
function sizeOf(bytes: Buffer, asked: Asked, framing: LineFraming): number {
  const sent = asked.request.bytes;
  if (bytes[0] === sent[0] && bytes.subarray(0, sent.length).equals(sent)) return sent.length;
  const { delimiters } = framing;
  return delimiters ? delimitedSize(bytes, asked, framing, delimiters) : binarySize(bytes, asked, framing);
}

/** Where the replies to these requests and their echoes lie in `bytes`, damaged ones too. */
export function replySpans(bytes: Buffer, asked: Asked[], framing: LineFraming): Span[] {
  const spans: Span[] = [];
  for (let at = 0, free = 0; at < bytes.length;) {
    const rest = bytes.subarray(at);
    let size = 0;
    for (const each of asked) size ||= sizeOf(rest, each, framing);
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
