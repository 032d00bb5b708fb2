import { asMax3109Error, Max3109Error, type Received } from '../common';
import type { Change, LineFormat, PortConfig } from './config';
import { QuietTime } from './rest';
import { Action, type Rest, type Send, type Turn } from './turn';
import { type Place, TurnQueue } from './turn-queue';

export interface ArbitratedLine {
  readonly config: PortConfig;
  readonly wordMs: number;
  /** When a word last ended, in either direction. */
  readonly activeAt: number;
  /** Running as set, so that it can take work. */
  readonly ready: boolean;
  readonly sending: boolean;
  /** What it runs at between turns, if not at the port's settings. */
  readonly idleFormat?: LineFormat;
  now(): number;
  differs(change: Change): boolean;
  /** Starts the change; the line is not `ready` until it is made. Throws if it cannot be. */
  change(change: Change): void;
  /** Whether it runs at a turn's own format, or without one at the port's. */
  uses(format: LineFormat | undefined): boolean;
  /** As `change`, but the port's settings stay what they are. */
  use(format: LineFormat | undefined): void;
  /** A turn's step is about to begin. Gives its way to send. */
  grant(turn: Turn): Send;
  /** The step that was running has ended. */
  released(): void;
}

/** Waking up and looking at the line take about this long, so they begin before a gap is over. Sending never does. */
const LOOK_AHEAD_MS = 0.2;
/** Turns that begin in one go. More would keep the FIFOs waiting. */
const MOST_AT_ONCE = 256;
const NO_SILENCE = { gapMs: 0, patienceMs: Infinity };

/** Gives out the line. Whatever sends takes a turn here; `TurnQueue` has the order. */
export class Arbiter {
  /** The turn whose step is on the line. */
  running?: Turn;
  /** The last turn that needed silence. */
  latest?: Turn;
  /** When a turn was last asked for that is not in the background. */
  askedAt = -Infinity;
  private readonly queue = new TurnQueue();
  private readonly places = new Map<Turn, Place>();
  private readonly quiet = new QuietTime();
  /** The turn that lacks nothing but a silent line, and since when. */
  private due?: { place: Place; since: number };
  /** The turn for which the line's settings are being changed. */
  private changing?: Turn;
  /** What `advance` has found that it must wait for. */
  private resumeAt = Infinity;
  private expiresAt = Infinity;
  private heardAt = -Infinity;

  constructor(private readonly line: ArbitratedLine) {}

  /** In the order asked. */
  get turns(): Turn[] {
    return this.queue.turns;
  }

  get size(): number {
    return this.queue.size;
  }

  /** Nothing waits, and no request runs. A raw writer may still await its reply. */
  get idle(): boolean {
    return this.queue.size === Number(this.running?.terms.start === 'stream');
  }

  /** Requests and changes beside the one whose turn it is. */
  get waiting(): number {
    return Math.max(0, this.queue.requests - 1);
  }

  /** The gap or the rest after a request has yet to pass. */
  get resting(): boolean {
    return this.heardAt < this.quiet.overAt();
  }

  get deadline(): number {
    const { running, due } = this;
    const own = running?.deadline?.() ?? Infinity;
    if (!this.line.ready) return own;
    const at = Math.min(own, this.expiresAt, this.resumeAt);
    if (running || !due) return Math.min(at, !running && this.resting ? this.quiet.overAt() : Infinity);
    const startAt = this.startAt(due.place, due.since);
    const early = Math.max(due.since, startAt - LOOK_AHEAD_MS);
    return Math.min(at, this.heardAt < early ? early : startAt);
  }

  /** Throws if the queue is full. */
  add(turn: Turn): void {
    this.watch(this.queue.add(turn, this.line.config.maxQueue));
    this.expiresAt = Math.min(this.expiresAt, turn.terms.expiry?.at ?? Infinity);
    if (!turn.terms.background) this.askedAt = this.line.now();
  }

  /** Fails the turns that pass `test`, or all, and drops their changes. */
  fail(error: Max3109Error, test: (turn: Turn) => boolean = () => true): void {
    for (const turn of this.turns.filter(test)) turn.fail(error);
  }

  /**
   * Ends the turns that pass `test`: at once with `cut`, and otherwise after the step that is on the line. Their
   * changes are still made in order, since what is queued behind them counts on that.
   */
  withdraw(reason: Max3109Error, test: (turn: Turn) => boolean, cut = false): void {
    for (const [turn, place] of [...this.places]) {
      if (turn instanceof Action || turn.over || !test(turn)) continue;
      if (turn.terms.change && !turn.begun) {
        this.places.delete(turn);
        this.queue.replace(place, new Action(turn.terms.change));
        this.watch(place);
        turn.stopped = undefined;
      }
      if (cut && turn.running) turn.fail(reason);
      else turn.withdraw(reason);
    }
  }

  /** The line has refused the change that was under way. */
  refused(error: Max3109Error): void {
    this.changing?.fail(error);
  }

  /** Starts what needs no silence. It may use the bus, so it must not be called from within the device. */
  advance(): void {
    const { line, queue } = this;
    const before = this.due;
    this.due = undefined;
    this.resumeAt = Infinity;
    for (let taken = 0; line.ready; taken++) {
      if (taken === MOST_AT_ONCE) return void (this.resumeAt = 0);
      const place = this.next();
      this.resumeAt = queue.resumeAt;
      if (!place) return this.settleFormat();
      try {
        if (!this.take(place, before?.place === place ? before : undefined)) return;
      } catch (error) {
        place.turn.fail(asMax3109Error(error));
      }
    }
  }

  received(chunk: Received): void {
    this.quiet.received(chunk, this.line.wordMs);
    this.running?.received?.(chunk);
  }

  /** Turns that need silence begin only here: at this moment no earlier byte is left that could pass for a reply. */
  heard(time: number): void {
    const { line } = this;
    this.heardAt = time;
    this.running?.heard?.(time);
    this.expire(line.now());
    const { due } = this;
    if (!due || !line.ready) return;
    const { place, since } = due;
    const startAt = this.startAt(place, since);
    const { gapMs, patienceMs } = place.turn.silence?.() ?? NO_SILENCE;
    if (time >= Math.max(since, startAt - LOOK_AHEAD_MS) && line.now() >= startAt && !line.sending) this.begin(place);
    else if (
      time >
      Math.max(since, this.quiet.overAt(place.turn)) + Math.max(gapMs, line.config.pauseMs) + patienceMs
    ) {
      const remedy = 'Look for another master on it, a device that sends unasked, or a bus without bias resistors.';
      place.turn.fail(
        new Max3109Error('TIMEOUT', `The line never fell silent, so the request was not sent. ${remedy}`),
      );
    }
  }

  private watch(place: Place): void {
    this.places.set(place.turn, place);
    place.turn.stopped = (rest) => this.stopped(place, rest);
  }

  private next(): Place | undefined {
    const { running, latest, queue } = this;
    const now = this.line.now();
    if (running) return queue.beside(running, now);
    const holder = latest?.holdsLine?.() ? this.places.get(latest) : undefined;
    if (!holder) return queue.next(now);
    queue.resumeAt = Infinity;
    return holder;
  }

  /** Whether the turn is out of the way, so that the next may follow. `due`: it was due at the last look too. */
  private take(place: Place, due: Arbiter['due']): boolean {
    const { line } = this;
    const { turn } = place;
    const { start, change, format } = turn.terms;
    if (!due && line.uses(format)) turn.check?.();
    if (turn.over) return true;
    if (start === 'stream' && this.waitsForQuiet(place)) return false;
    if (!this.switchTo(format, place)) return false;
    const changes = change !== undefined && line.differs(change);
    if (line.sending && (changes || start !== 'stream')) return false;
    if (changes) {
      this.changing = turn;
      line.change(change);
    } else if (start === 'silence') this.due = due ?? { place, since: line.now() };
    else this.begin(place);
    return turn.begun && !this.due && !changes;
  }

  private waitsForQuiet(place?: Place): boolean {
    const overAt = this.quiet.overAt(place?.turn);
    if (this.heardAt < overAt) this.resumeAt = Math.min(this.resumeAt, overAt);
    return this.heardAt < overAt;
  }

  /** Whether the line has this format. If not, it begins to change once the last turn's reply can no longer come. */
  private switchTo(format: LineFormat | undefined, place?: Place): boolean {
    const { line, running } = this;
    if (line.uses(format)) return true;
    const isFree = !running || (running.terms.setsFormat && (!place || place.turn.terms.setsFormat));
    if (isFree && !line.sending && !this.waitsForQuiet(place)) line.use(format);
    return false;
  }

  /** Gives the line the format of the reply that is awaited, or else its own again. */
  private settleFormat(): void {
    const { line, running } = this;
    const replyFormat = running?.replyFormat?.();
    try {
      if (!replyFormat) this.switchTo(line.idleFormat);
      else if (!line.uses(replyFormat) && !line.sending) line.use(replyFormat);
    } catch (error) {
      // The clock no longer gives that rate. If it is the port's own, its next turn fails with that reason.
      if (!(error instanceof Max3109Error)) throw error;
      if (replyFormat) running?.fail(error);
    }
  }

  /** A turn that needs a gap counts the port's pause from the last word too, which may be of a late reply. */
  private startAt(place: Place, since: number): number {
    const { activeAt, config } = this.line;
    const { turn } = place;
    const { gapMs } = turn.silence?.() ?? NO_SILENCE;
    const silentAt = gapMs && activeAt + Math.max(gapMs, turn.terms.answers ? 0 : config.pauseMs);
    return Math.max(since, silentAt, this.quiet.overAt(place.turn), turn.terms.answers ? (turn.notBefore?.() ?? 0) : 0);
  }

  private begin(place: Place): void {
    const { turn } = place;
    const beside = this.running;
    const send = this.line.grant(turn);
    this.due = undefined;
    this.queue.served(place);
    if (turn.terms.start === 'silence') this.latest = turn;
    turn.begun = turn.running = true;
    this.running = turn;
    turn.begin(send, beside);
    if (!turn.running && beside?.running) this.running = beside;
  }

  private stopped(place: Place, rest: Rest | undefined): void {
    const { line } = this;
    const { turn } = place;
    if (turn.over && this.places.delete(turn)) this.queue.remove(place);
    if (this.due?.place === place) this.due = undefined;
    if (this.running === turn) {
      this.running = undefined;
      if (turn.terms.start === 'silence') line.released();
    }
    if (!rest) return;
    const { activeAt, config } = line;
    const now = line.now();
    const gapUntil = rest.strict ? Math.max(now, activeAt + (turn.silence?.() ?? NO_SILENCE).gapMs) : 0;
    this.quiet.begin(rest, turn, now, Math.max(gapUntil, config.pauseMs && activeAt + config.pauseMs));
  }

  private expire(now: number): void {
    if (now < this.expiresAt) return;
    this.expiresAt = Infinity;
    for (const turn of this.turns) {
      const { expiry } = turn.terms;
      if (!expiry || turn.begun) continue;
      if (expiry.at <= now) turn.fail(expiry.error());
      else this.expiresAt = Math.min(this.expiresAt, expiry.at);
    }
  }
}
