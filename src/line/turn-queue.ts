import { Max3109Error } from '../common';
import { EVERYONE, PLAIN, PRIORITIES, type Turn } from './turn';

const [HIGH, NORMAL, LOW] = PRIORITIES.keys();
/** While both wait, a low turn has a step after this many normal ones. */
const NORMAL_PER_LOW = 4;

/** A turn's place, in a list that keeps the order asked. */
export interface Place {
  turn: Turn;
  /** Its priority's index. A more urgent turn that must follow this one lowers it. */
  rank: number;
  readonly subject: number;
  readonly writes: boolean;
  before?: Place;
  after?: Place;
}

/** Subjects, of which `EVERYONE` stands for all. */
class Subjects extends Set<number> {
  meet(subject: number): boolean {
    return subject === EVERYONE ? this.size > 0 : this.has(subject) || this.has(EVERYONE);
  }
}

const isBarrier = ({ terms }: Turn) => terms.change !== undefined || terms.start === 'idle';
const isCounted = ({ terms }: Turn) => terms.start !== 'stream' && !terms.background && !terms.answers;

/**
 * The turns of one line, and which is next: the most urgent, and of those the first asked. But no turn passes a write to
 * its subject, or a turn for its subject that is as urgent. A change of the line passes nothing, and nothing passes it.
 */
export class TurnQueue {
  /** After `next`: when a turn that it has passed over may go. */
  resumeAt = Infinity;
  size = 0;
  private first?: Place;
  private last?: Place;
  private readonly byRank = [0, 0, 0];
  /** Those that count against the limit. Urgent ones have a limit of their own, so no flood of polls can refuse one. */
  private readonly counted = { urgent: 0, others: 0 };
  private streams = 0;
  private normalsInRow = 0;

  /** Requests and changes, with the one that runs. */
  get requests(): number {
    return this.counted.urgent + this.counted.others;
  }

  get turns(): Turn[] {
    const turns = [];
    for (let place = this.first; place; place = place.after) turns.push(place.turn);
    return turns;
  }

  add(turn: Turn, limit: number): Place {
    const { priority = 'normal', subject = PLAIN, reads, change } = turn.terms;
    if (isCounted(turn) && this.counted[priority === 'high' ? 'urgent' : 'others'] > limit && !change?.whole) {
      const remedy = 'Ask less often, or raise maxQueue.';
      throw new Max3109Error('BUSY', `The queue is full: ${limit} requests are waiting for the line. ${remedy}`);
    }
    const rank = PRIORITIES.indexOf(priority);
    const place: Place = { turn, rank, subject: change ? EVERYONE : subject, writes: !reads, before: this.last };
    if (this.last) this.last.after = place;
    else this.first = place;
    this.last = place;
    turn.urgent = rank === HIGH;
    this.count(place, 1);
    this.hurryWritesBefore(place);
    return place;
  }

  remove(place: Place): void {
    const { before, after } = place;
    if (before) before.after = after;
    else this.first = after;
    if (after) after.before = before;
    else this.last = before;
    this.count(place, -1);
  }

  replace(place: Place, turn: Turn): void {
    this.count(place, -1);
    place.turn = turn;
    this.count(place, 1);
  }

  /** The turn whose step is next, if any may go now. */
  next(now: number): Place | undefined {
    this.resumeAt = Infinity;
    const [second, third] = this.normalsInRow < NORMAL_PER_LOW ? [NORMAL, LOW] : [LOW, NORMAL];
    return this.firstOf(HIGH, now) ?? this.firstOf(second, now) ?? this.firstOf(third, now);
  }

  /** The first turn that streams, if the running one lets it go. */
  beside(running: Turn, now: number): Place | undefined {
    this.resumeAt = Infinity;
    const passed: Turn[] = [];
    if (!running.admits || this.streams <= Number(running.terms.start === 'stream')) return undefined;
    for (let place = this.first; place; place = place.after) {
      const { turn } = place;
      if (turn === running || turn.terms.background) continue;
      if (isBarrier(turn)) return undefined;
      if (turn.terms.start === 'stream')
        return running.admits(turn, passed) && this.isDue(turn, now) ? place : undefined;
      passed.push(turn);
    }
    return undefined;
  }

  /** A step of this turn has begun. */
  served({ rank }: Place): void {
    if (rank === LOW || !this.byRank[LOW]) this.normalsInRow = 0;
    else if (rank === NORMAL) this.normalsInRow++;
  }

  private firstOf(rank: number, now: number): Place | undefined {
    if (!this.byRank[rank]) return undefined;
    const taken = new Subjects();
    let isFirst = true;
    let soonest: { place: Place; dueBy: number } | undefined;
    for (let place = this.first; place && !taken.has(EVERYONE); place = place.after) {
      const { turn, subject } = place;
      const isFree = isBarrier(turn) ? isFirst : !taken.meet(subject);
      const dueBy = turn.dueBy?.();
      if (place.rank === rank && isFree && this.isDue(turn, now)) {
        if (dueBy === undefined && !soonest) return place;
        if (dueBy !== undefined && (!soonest || dueBy < soonest.dueBy)) soonest = { place, dueBy };
      }
      if (turn.terms.background) continue;
      isFirst = false;
      if (place.writes || (place.rank <= rank && dueBy === undefined)) taken.add(subject);
    }
    return soonest?.place;
  }

  private isDue(turn: Turn, now: number): boolean {
    const at = turn.notBefore?.() ?? 0;
    if (at > now) this.resumeAt = Math.min(this.resumeAt, at);
    return at <= now;
  }

  /** The writes that a turn must follow become as urgent as it is. */
  private hurryWritesBefore({ rank, subject, before }: Place): void {
    if (!this.byRank.some((count, other) => other > rank && count > 0)) return;
    for (let place = before; place; place = place.before) {
      if (!place.writes || (subject !== EVERYONE && place.subject !== EVERYONE && place.subject !== subject)) continue;
      // One that is urgent enough has already done this for those before it.
      if (place.rank <= rank && place.subject === subject) return;
      if (place.subject === EVERYONE) subject = EVERYONE;
      this.byRank[place.rank]--;
      this.byRank[(place.rank = Math.min(place.rank, rank))]++;
      place.turn.urgent = place.rank === HIGH;
    }
  }

  private count({ turn, rank }: Place, change: number): void {
    this.size += change;
    this.byRank[rank] += change;
    if (turn.terms.start === 'stream') this.streams += change;
    if (isCounted(turn)) this.counted[turn.terms.priority === 'high' ? 'urgent' : 'others'] += change;
  }
}
