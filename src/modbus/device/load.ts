/** How much of a line's time its polls take, worked out before a deploy. Pure. */
import { type WordFormat, wordBits } from '../../common';
import type { UartSettings } from '../../line/settings';
import { framingOf } from '../framing/framings';
import { wordsEach } from '../map/field';
import type { FieldRead } from '../map/map';
import type { Schedule } from './schedule';

/** What a device is taken to need before it answers. */
export const ANSWERS_AFTER_MS = 10;

/** The PDU of a read, and the function code and count that come before its reply's data. */
const READ_LENGTH = 5;
const REPLY_HEAD = 2;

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
  const framing = framingOf({ modbusFraming });
  const load = { percent: 0, waitMs: 0, deadWaitMs: 0 };
  for (const { reads, timeoutMs, format } of demands) {
    const wordMs = (1000 * wordBits(format)) / format.baud;
    const askMs = Math.max(framing.gapMs(wordMs), pauseMs) + framing.sizeOf(READ_LENGTH) * wordMs;
    for (const { bytes, perMs } of reads) {
      const ms = askMs + ANSWERS_AFTER_MS + framing.sizeOf(REPLY_HEAD + bytes) * wordMs;
      load.percent += 100 * ms * perMs;
      load.waitMs = Math.max(load.waitMs, ms);
    }
    load.deadWaitMs = Math.max(load.deadWaitMs, load.waitMs, askMs + timeoutMs);
  }
  return load;
}
