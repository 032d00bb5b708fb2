import type { Checked } from '../../common';
import { custom, type RawSettings, Reader, readSettings, time } from '../../settings';
import { readUnits } from '../map/unit-list';

export const LISTEN = {
  unitid: custom<number[] | undefined, number | readonly number[]>(
    'One id or a list, such as `1, 5-7`. Broadcasts are unit 0',
    (reader, name) => readUnits(reader, reader.raw, name),
    { shown: 'all' },
  ),
  timeoutMs: time('A request counts as unanswered after so much silence, or at the next request', {
    min: 1,
    max: 600_000,
    default: 1000,
  }),
};

export interface ListenSettings {
  /** Without it, all. */
  units?: number[];
  timeoutMs: number;
}

export function parseListen(raw: RawSettings): Checked<ListenSettings> {
  const reader = new Reader(raw);
  const { unitid, ...rest } = readSettings(reader, LISTEN);
  return reader.result({ units: unitid, ...rest });
}
