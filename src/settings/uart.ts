import type { Checked } from '../common/problem';
import { DAY_MS, readFraming } from './framing';
import { readLine } from './line';
import { checkLine } from './line-rules';
import { Reader } from './reader';
import { readReplyEnds } from './reply-ends';
import type { RawSettings, UartSettings } from './types';

/** Takes its own result as input, so `parseUart({ ...settings, baud })` checks a change. */
export function parseUart(raw: RawSettings): Checked<UartSettings> {
  const read = new Reader(raw);
  const line = readLine(read);
  checkLine(line, read);
  const time = { min: 0, max: DAY_MS, unit: 'ms' };
  return read.result({
    ...line,
    ...readFraming(read),
    payload: read.choice('payload', ['string', 'buffer'], 'string'),
    encoding: read.choice('encoding', ['utf8', 'latin1', 'ascii', 'hex'], 'utf8'),
    append: read.bytes('append', []),
    trace: read.boolean('trace', false),
    markMs: read.number('markMs', { min: 0, max: 60_000, fallback: 0, unit: 'ms' }),
    responseMs: read.integer('responseMs', { ...time, min: 1, fallback: 1000 }),
    replyEnds: readReplyEnds(read, raw.replyEnds),
    skipEcho: read.boolean('skipEcho', false),
    guardMs: read.integer('guardMs', { ...time, fallback: 100 }),
    broadcastMs: read.integer('broadcastMs', { ...time, fallback: 100 }),
    pauseMs: read.number('pauseMs', { ...time, max: 60_000, fallback: 0 }),
    ...(read.has('lateMs') && { lateMs: read.number('lateMs', { ...time, max: 600_000 }) }),
    maxQueue: read.integer('maxQueue', { min: 1, max: 100_000, fallback: 1000, unit: 'requests' }),
  });
}
