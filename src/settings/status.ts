import type { Checked } from '../common/problem';
import { DAY_MS } from './framing';
import { Reader } from './reader';
import type { RawSettings } from './types';

export interface StatusSettings {
  /** 0 reports on a change of state only. */
  intervalMs: number;
  events: boolean;
}

/** The properties of a `max3109-status` node. */
export function parseStatus(raw: RawSettings): Checked<StatusSettings> {
  const read = new Reader(raw);
  return read.result({
    intervalMs: read.number('intervalMs', { min: 0, max: DAY_MS, fallback: 0, unit: 'ms' }),
    events: read.boolean('events', false),
  });
}
