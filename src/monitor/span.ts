import { spacingMs } from '../common';
import type { TapEntry } from './protocol';
import type { Row } from './row';

/** Bytes that went one way. Times are the service's milliseconds, at which the first and the last had arrived. */
export interface Span {
  direction: 'rx' | 'tx';
  bytes: Buffer;
  firstAt: number;
  lastAt: number;
  marks: Extract<TapEntry, { bytes: Buffer }>['marks'];
  /** In multidrop: whom the bytes are for. */
  address?: number;
}

export type Remarks = Partial<Pick<Row, 'errors' | 'modbus' | 'note'>>;

/** Makes a row. */
export type Show = (span: Span, remarks?: Remarks) => void;

/** The bytes from `from` up to `to`, with their marks. Those between the first and the last count as evenly spread. */
export function partOf(span: Span, from: number, to = span.bytes.length): Span {
  const step = spacingMs(span.bytes.length, span.firstAt, span.lastAt);
  const marks = span.marks
    .filter((mark) => mark.from < to && mark.to > from)
    .map((mark) => ({ error: mark.error, from: Math.max(0, mark.from - from), to: Math.min(to, mark.to) - from }));
  const [firstAt, lastAt] = [span.firstAt + from * step, span.firstAt + (to - 1) * step];
  return { ...span, bytes: span.bytes.subarray(from, to), firstAt, lastAt, marks };
}

export function joined(first: Span | undefined, next: Span): Span {
  if (!first) return next;
  const by = first.bytes.length;
  const marks = [...first.marks, ...next.marks.map(({ error, from, to }) => ({ error, from: from + by, to: to + by }))];
  return { ...first, bytes: Buffer.concat([first.bytes, next.bytes]), lastAt: next.lastAt, marks };
}

/** What is left after the first `count` bytes. */
export const restOf = (span: Span, count: number): Span | undefined =>
  count < span.bytes.length ? partOf(span, count) : undefined;
