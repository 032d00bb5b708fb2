/** What a master and its half in the service tell each other. */
import type { Failure } from '../../common';
import type { LineFormat } from '../../line/config';
import type { Priority } from '../../line/turn';

/** A clock that both processes share, and that never steps. */
export const monotonicMs = (): number => Number(process.hrtime.bigint()) / 1e6;

export interface Poll {
  /** Tells it from the other polls of its unit. */
  id: number;
  intervalMs: number;
  /** The longest rest after a time-out [30 s, or the interval]. */
  maxRestMs?: number;
  /** Of such polls, the one whose next beat comes first goes first. It rests after a time-out only with `rests`. */
  paced?: boolean;
  rests?: boolean;
}

export interface JobOptions {
  /** From the request's last stop bit. */
  timeoutMs: number;
  /** Further tries after a time-out or a damaged reply. A broadcast is never repeated. */
  retries: number;
  /** `auto` makes writes high, polls low, and the rest normal. */
  priority?: Priority | 'auto';
  /** Takes the reply from whichever unit gives it. */
  anyUnit?: boolean;
  format?: LineFormat;
  /** In place of the port's: how long after a time-out the reply may still come. */
  lateMs?: number;
  /** A read is answered from a reply that is younger than this, unless a write to its unit was asked for since. */
  cacheMs?: number;
  /** If it has not begun after so long, it fails unsent: as `EXPIRED`, or as `BUSY`. */
  expiresMs?: number;
  waitMs?: number;
  /** A unit that has stopped answering is asked only once in this time. Other requests fail as `DEAD`. */
  deadMs?: number;
  poll?: Poll;
  /** A write takes the place of its unit's last waiting write, if that has the same key. That one fails as `REPLACED`. */
  replaces?: string;
  /** It reads back a write that has ended, so it is owed none of those that wait. */
  readsBack?: boolean;
}

/** One request. With `merge` it writes only the bits of the masks, and takes the others from a read just before. */
export interface Step {
  pdu: Buffer;
  merge?: { read: Buffer; masks: Buffer };
}

/** Steps of one job. A job has one place in the line's queue, however many calls bring its steps. */
export interface JobCall {
  job: number;
  unit: number;
  /** Some step of the job, now or later, changes the unit. */
  writes: boolean;
  /** In `monotonicMs`. A wait for a deploy, a blocked flow or a starting service counts towards its expiry too. */
  askedAt?: number;
  options: JobOptions;
  steps: Step[];
  /** When the job keeps its place for further steps. */
  keep?: 'always' | 'ifFailed';
}

export type MasterCall = JobCall | { end: number };

export interface UnitReply {
  /** Who answered. */
  unit: number;
  /** An exception's too. Empty for a broadcast. */
  pdu: Buffer;
  /** Of a step that merges: the request that this answers. */
  sent?: Buffer;
  /** Nothing was sent. */
  cached?: true;
}

/** The steps are taken in order, up to the first that fails, is refused, or gets a reply that does not fit. */
export interface JobResult {
  replies: UnitReply[];
  /** When the last reply had come, in ms since 1970. */
  timestamp?: number;
  /** Every step has done as it was asked. */
  complete?: boolean;
  /** Why the step after the last reply has none. */
  error?: Failure;
  /** The job still has its place, and must be ended. */
  kept?: boolean;
}
