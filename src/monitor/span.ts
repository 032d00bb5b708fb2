import type { Chunk } from '../line/framing';
import { sliceOf } from '../common';
import type { Row } from './row';

/** Bytes that went one way. Times are the service's milliseconds, at which the first and the last had arrived. */
export interface Span extends Chunk {
  direction: 'rx' | 'tx';
}

export type Remarks = Partial<Pick<Row, 'errors' | 'modbus' | 'note'>>;

/** Makes a row. */
export type Show = (span: Span, remarks?: Remarks) => void;

export function joined(first: Span | undefined, next: Span): Span {
  if (!first) return next;
  const by = first.bytes.length;
  const marks = [...first.marks, ...next.marks.map((mark) => ({ ...mark, from: mark.from + by, to: mark.to + by }))];
  return { ...first, bytes: Buffer.concat([first.bytes, next.bytes]), lastAt: next.lastAt, marks };
}

/** What is left after the first `count` bytes. */
export const restOf = (span: Span, count: number): Span | undefined =>
  count < span.bytes.length ? sliceOf(span, count) : undefined;
