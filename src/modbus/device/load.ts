/** How much of a line's time its polls take, worked out before a deploy. Pure. */
import { type WordFormat, wordBits } from '../../common';
import type { UartSettings } from '../../line/settings';
import { rtuGapMs } from '../framing/rtu-gap';
import { wordsEach } from '../map/field';
import type { FieldRead } from '../map/map';
import type { Schedule } from './schedule';

/** What a device is taken to need before it answers. */
export const ANSWERS_AFTER_MS = 10;

const REQUEST_BYTES = 8;
/** A reply's unit, function code, count and CRC. */
const REPLY_BYTES = 5;

/** The polls of one node. */
export interface Demand {
  /** Each read's bytes of data, and how often it is asked for, of all units together. */
  reads: { bytes: number; perMs: number }[];
  timeoutMs: number;
  format: WordFormat;
}

export interface Load {
  percent: number;
  /** The longest that an urgent command waits: for a poll that is answered, and for any request that is not. */
  waitMs: number;
  deadWaitMs: number;
}

export function bytesOfRead({ fc, quantity, fields }: Pick<FieldRead, 'quantity' | 'fields'> & { fc: number }): number {
  return fc <= 2 ? Math.ceil(quantity / 8) : 2 * quantity * (fields.length > 0 ? wordsEach(fields[0]) : 1);
}

/** A period's beat is also one of each period that it is a multiple of, whose reads it then takes the place of. */
export function readsOf(schedule: Schedule, units: number): Demand['reads'] {
  const reads = (due: number[], perMs: number) =>
    schedule.pollsFor(due).flatMap((poll) => poll.reads.map((read) => ({ bytes: bytesOfRead(read), perMs })));
  return schedule.periods.flatMap((period) => {
    const due = schedule.periods.filter((shorter) => period % shorter === 0);
    return [...reads(due, units / period), ...reads(due.slice(0, -1), -units / period)];
  });
}

export function loadOf(demands: Demand[], { pauseMs = 0, modbusFraming }: Partial<UartSettings>): Load {
  // ASCII has two characters for each byte, a check of one byte, and three characters around them.
  const wordsOf = (bytes: number) => (modbusFraming === 'ascii' ? 2 * (bytes - 1) + 3 : bytes);
  const load = { percent: 0, waitMs: 0, deadWaitMs: 0 };
  for (const { reads, timeoutMs, format } of demands) {
    const wordMs = (1000 * wordBits(format)) / format.baud;
    const askMs = Math.max(rtuGapMs(wordMs), pauseMs) + wordsOf(REQUEST_BYTES) * wordMs;
    for (const { bytes, perMs } of reads) {
      const ms = askMs + ANSWERS_AFTER_MS + wordsOf(REPLY_BYTES + bytes) * wordMs;
      load.percent += 100 * ms * perMs;
      load.waitMs = Math.max(load.waitMs, ms);
    }
    load.deadWaitMs = Math.max(load.deadWaitMs, load.waitMs, askMs + timeoutMs);
  }
  return load;
}
