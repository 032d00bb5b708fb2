import type { JobOptions, Poll } from '../protocol';
import type { UnitFigures } from '../../../line/protocol';
import type { ReplyResult } from '../../framing';
import { exceptionOf } from '../../pdu';

/** A rest that doubles with each time-out. */
interface Backoff {
  ms: number;
  until: number;
}

interface Unit {
  figures: Omit<UnitFigures, 'online'>;
  /** Tries in a row that nothing was heard of, not even late. */
  misses: number;
  /** Requests in a row that have timed out, and when one last did that is only sent to a live unit. */
  timeouts: number;
  triedAt: number;
  /** Of its polls that have timed out. Any answer ends it. */
  backoff: Backoff;
  /** Those polls, by id. One that the unit ignores while it answers others has a rest of its own. */
  failedPolls: Map<number, Backoff>;
}

const DEAD_AFTER = 2;
/** The longest rest of a poll, unless its interval is longer. */
const MAX_BACKOFF_MS = 30_000;
/** Polls that have timed out get one part in so many of the line's time. */
const PARTS = 10;
/** Each deploy makes new polls. Above this the oldest of a unit is forgotten, which costs one time-out. */
const MOST_FAILED_POLLS = 256;

const noBackoff = (): Backoff => ({ ms: 0, until: 0 });

function doubled({ ms }: Backoff, { intervalMs, maxRestMs }: Poll, tookMs: number, now: number): Backoff {
  const next = Math.min(2 * (ms || Math.max(intervalMs, tookMs)), maxRestMs ?? Math.max(intervalMs, MAX_BACKOFF_MS));
  return { ms: next, until: now + next };
}

/** What all the traffic on one line has shown of each unit, and what follows for those that are silent. */
export class UnitHealth {
  private readonly units = new Map<number, Unit>();
  /** The last time-out of a poll that had timed out before. */
  private wasted = { ms: 0, at: -Infinity };

  /** Counts one try. Without a result, it has timed out. */
  tried(id: number, result?: ReplyResult, replyMs?: number): void {
    const { figures } = this.of(id);
    figures.requests++;
    if (!result?.ok) return void figures[!result || result.code === 'TIMEOUT' ? 'timeouts' : 'damaged']++;
    if (exceptionOf(result.reply.pdu) !== undefined) figures.exceptions++;
    if (replyMs !== undefined) figures.replyMs = Math.max(0, Math.round(10 * replyMs) / 10);
  }

  figures(): Record<number, UnitFigures> {
    const asked = [...this.units].filter(([, { figures }]) => figures.requests > 0);
    return Object.fromEntries(
      asked.map(([id, { figures }]) => {
        const online = figures.requests > figures.timeouts && !this.hasStopped(id) && !this.isSilent(id);
        return [id, { online, ...figures }];
      }),
    );
  }

  missed(id: number): void {
    this.of(id).misses++;
  }

  /** A frame has come from it, in time or late. */
  heard(id: number): void {
    this.of(id).misses = 0;
  }

  /** It has answered a request in time, if only with a damaged frame. */
  answered(id: number, poll?: Poll): void {
    const unit = this.of(id);
    unit.timeouts = 0;
    unit.backoff = noBackoff();
    if (poll) unit.failedPolls.delete(poll.id);
  }

  /** A request has had no answer to any try. Those held the line for `tookMs`. */
  timedOut(id: number, { poll, deadMs }: Pick<JobOptions, 'poll' | 'deadMs'>, tookMs: number, now: number): void {
    const unit = this.of(id);
    const wasAnswering = unit.timeouts++ === 0;
    if (deadMs) unit.triedAt = now;
    if (!poll) return;
    const { failedPolls } = unit;
    const own = failedPolls.get(poll.id);
    if (own) this.wasted = { ms: tookMs, at: now };
    if (own || !unit.backoff.ms) unit.backoff = doubled(unit.backoff, poll, tookMs, now);
    if (!own && failedPolls.size === MOST_FAILED_POLLS) failedPolls.delete([...failedPolls.keys()][0]);
    failedPolls.set(poll.id, own && wasAnswering ? doubled(own, poll, tookMs, now) : (own ?? noBackoff()));
  }

  /** It has missed so many tries that a late reply is not worth waiting for. */
  isSilent(id: number): boolean {
    return this.of(id).misses >= DEAD_AFTER;
  }

  hasStopped(id: number): boolean {
    return this.of(id).timeouts >= DEAD_AFTER;
  }

  /** Whether it has stopped answering, and has had its one try in `deadMs`. */
  isDead(id: number, deadMs: number, now: number): boolean {
    return this.hasStopped(id) && now < this.of(id).triedAt + deadMs;
  }

  hasFailed(id: number, poll: Poll): boolean {
    return this.of(id).failedPolls.has(poll.id);
  }

  /** When a poll that has timed out may go again. `othersAt`: when anything else last wanted the line. */
  pollAt(id: number, poll: Poll, othersAt: number): number {
    const { backoff, failedPolls } = this.of(id);
    const own = failedPolls.get(poll.id);
    if (!own || !(own.ms || backoff.ms)) return 0;
    const { ms, at } = this.wasted;
    const shareAt = othersAt > at - PARTS * ms ? at + (PARTS - 1) * ms : 0;
    return Math.max(own.until, backoff.until, shareAt);
  }

  private of(id: number): Unit {
    let unit = this.units.get(id);
    if (!unit) {
      const figures = { requests: 0, timeouts: 0, damaged: 0, exceptions: 0, replyMs: null };
      unit = { figures, misses: 0, timeouts: 0, triedAt: -Infinity, backoff: noBackoff(), failedPolls: new Map() };
      this.units.set(id, unit);
    }
    return unit;
  }
}
