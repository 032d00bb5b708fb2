import { Max3109Error } from '../../common';
import { Queue } from '../../common/queue';
import { explainFault, type Received } from '../../driver';
import type { Change, Outgoing } from '../protocol';
import type { Exchange, Line, Settle } from './exchange';

export interface ScheduledLine extends Line {
  /** Running as set, so that it can take work. */
  readonly ready: boolean;
  readonly sending: boolean;
  differs(change: Change): boolean;
  /** Starts the change; the line is not `ready` until it is made. Throws if it cannot be. */
  change(change: Change): void;
}

/** Something that waits for the line. `change` is made first, once all before it has left. */
export type Job = { call: number; change?: Change; trigger?: number } & (Write | Request | Action);
type Write = { message: Outgoing; settle: Settle<void> };
/** While one that is `exclusive` runs, nothing else is sent. */
type Request = { exchange: Exchange; exclusive: boolean };
type Action = { action: () => void; settle: Settle<void> };

type Queued = Job & { order: number };

const UNHEARD: Settle<void> = { resolve: () => undefined, reject: () => undefined };

/** Late bytes prolong a rest, but a line that never stops talking must not hold requests up for ever. */
const LONGEST_REST = 10;
/** Waking up and looking at the line take about this long, so they begin before a gap is over. Sending never does. */
const LOOK_AHEAD_MS = 0.2;

/**
 * Gives out the line in the order asked, one request at a time. The one exception: on a full-duplex line, writes
 * go ahead while a plain request waits for its reply.
 */
export class Scheduler {
  private readonly writes = new Queue<Queued & Write>();
  private readonly turns = new Queue<Queued>();
  /** The turns that no write may pass. */
  private readonly barriers = new Queue<Queued>();
  private orders = 0;
  /** The turns that count against `maxQueue`, by call. */
  private readonly requests = new Map<number, Queued>();
  /** Since when the first turn has needed nothing but a silent line. */
  private dueSince?: number;
  private rest = { ms: 0, until: 0, limit: 0 };
  /** Nothing is sent until then after an exclusive exchange; 0 once it has passed. */
  private freeAt = 0;
  private begun?: Exchange;
  private heardAt = -Infinity;

  constructor(private readonly line: ScheduledLine) {}

  /** Requests and changes beside the one whose turn it is. */
  get waiting(): number {
    return Math.max(0, this.requests.size - 1);
  }

  get idle(): boolean {
    return !this.writes.size && !this.turns.size;
  }

  /** The gap or the rest after an exclusive exchange has yet to pass. */
  get resting(): boolean {
    return this.freeAt > 0;
  }

  /** The exchange that is on the line. */
  get running(): Exchange | undefined {
    const exchange = this.next;
    return exchange?.running ? exchange : undefined;
  }

  /** The call of the exchange that is on the line. */
  get runningCall(): number | undefined {
    return this.running && this.turns.first?.call;
  }

  get deadline(): number {
    if (this.running) return this.running.deadline;
    if (!this.line.ready) return Infinity;
    if (this.resting && (this.writes.size || !this.next)) return this.freeAt;
    if (!this.next || this.dueSince === undefined) return Infinity;
    const early = this.silentBy(this.next, this.dueSince);
    return this.heardAt < early ? early : this.startAt(this.next, this.dueSince);
  }

  add(job: Job): void {
    const queued = { ...job, order: this.orders++ };
    if ('message' in queued && !job.change) return this.writes.push(queued);
    if (!('message' in job)) {
      const { maxQueue } = this.line.config;
      if (this.requests.size > maxQueue) {
        const remedy = 'Ask less often, or raise maxQueue.';
        throw new Max3109Error('BUSY', `The queue is full: ${maxQueue} requests are waiting for the line. ${remedy}`);
      }
      this.requests.set(job.call, queued);
    }
    this.turns.push(queued);
    if (job.change || !('exchange' in job) || job.exclusive) this.barriers.push(queued);
  }

  /** The trigger that the first message held for one is waiting for. */
  firstTrigger(): number | undefined {
    const isHeld = (job: Job) =>
      job.trigger !== undefined && !('exchange' in job && (job.exchange.running || job.exchange.over));
    const [write, turn] = [this.writes.find(isHeld), this.turns.find(isHeld)];
    return (write && (!turn || write.order < turn.order) ? write : turn)?.trigger;
  }

  /** Fails the jobs that pass `test`, or all. */
  drop(error: Max3109Error, test: (job: Job) => boolean = () => true): void {
    const running = this.running;
    const jobs = [...this.writes.take(test), ...this.turns.take(test)].sort((a, b) => a.order - b.order);
    if (!jobs.length) return;
    this.barriers.take(test);
    for (const { call } of jobs) this.requests.delete(call);
    this.dueSince = undefined;
    for (const job of jobs) this.reject(job, error);
    if (running && !running.running) this.stopped(running, false);
  }

  /** As `drop`, but their lasting changes are still made in order, since what is queued behind them counts on that. */
  cancel(error: Max3109Error, test: (job: Job) => boolean): void {
    const { running } = this;
    const hasChangeToMake = (job: Job) => job.change && !('exchange' in job && job.exchange === running);
    for (const job of this.turns.filter((job) => !('action' in job) && test(job) && !!hasChangeToMake(job))) {
      const { call, change, order } = job;
      const rest = { call, change, order, action: () => undefined, settle: UNHEARD };
      if (job === this.turns.first) this.dueSince = undefined;
      for (const queue of [this.turns, this.barriers]) queue.replace(job, rest);
      this.reject(job, error);
    }
    // One that is between two tries ends with what its last try found.
    if (this.next && !running && test(this.turns.first as Job)) this.next.withdraw(error);
    this.drop(error, (job) => !('action' in job) && test(job));
  }

  /** Fails the job whose change was refused. */
  dropFirst(error: Max3109Error): void {
    const { first } = this.turns;
    this.drop(error, (job) => job === first);
  }

  /** Starts what needs no silence. It may use the bus, so it must not be called from within the driver. */
  advance(): void {
    const { line } = this;
    while (line.ready) {
      this.clearFinished();
      this.sendWrites();
      const job = this.turns.first;
      if (!job || this.running || (this.writes.first?.order ?? Infinity) < job.order) return;
      try {
        if (!this.take(job)) return;
      } catch (error) {
        this.shift();
        this.reject(job, explainFault(error));
      }
    }
  }

  /** Whether an exchange has taken the chunk. */
  received(chunk: Received): boolean {
    const { running, rest } = this;
    if (chunk.lastAt < rest.until + this.line.wordMs) {
      rest.until = Math.min(Math.max(rest.until, chunk.lastAt + rest.ms), rest.limit);
    }
    running?.received(chunk);
    return running !== undefined;
  }

  /** Exchanges begin only here: at this moment no earlier byte is left that could pass for their reply. */
  heard(time: number): void {
    this.heardAt = time;
    this.running?.heard(time);
    this.clearFinished();
    if (time >= this.freeAt) this.freeAt = 0;
    const { next, dueSince, line } = this;
    if (!next || dueSince === undefined || !line.ready) return;
    if (time >= this.silentBy(next, dueSince) && line.now() >= this.startAt(next, dueSince) && !line.sending) {
      this.dueSince = undefined;
      this.begun = next;
      next.begin();
    } else if (time > Math.max(dueSince, this.rest.until) + next.gapMs + next.patienceMs) {
      const remedy = 'Look for another master on it, a device that sends unasked, or a bus without bias resistors.';
      next.fail(new Max3109Error('TIMEOUT', `The line never fell silent, so the request was not sent. ${remedy}`));
    }
  }

  private get next(): Exchange | undefined {
    const job = this.turns.first;
    return job && 'exchange' in job ? job.exchange : undefined;
  }

  private startAt({ gapMs }: Exchange, dueSince: number): number {
    return Math.max(dueSince, this.rest.until, this.freeAt, gapMs ? this.line.activeAt + gapMs : 0);
  }

  private silentBy(exchange: Exchange, dueSince: number): number {
    return Math.max(dueSince, this.startAt(exchange, dueSince) - LOOK_AHEAD_MS);
  }

  /** Whether the job is done with, so that the next may follow. */
  private take(job: Queued): boolean {
    const { line } = this;
    if ('message' in job && this.resting) return false;
    if ('message' in job) line.check(job.message);
    if ('exchange' in job && this.dueSince === undefined) job.exchange.check();
    const changes = job.change !== undefined && line.differs(job.change);
    if (line.sending && (changes || !('message' in job))) return false;
    if (job.change && changes) {
      line.change(job.change);
      return false;
    }
    if ('exchange' in job) {
      this.dueSince ??= line.now();
      return false;
    }
    this.shift();
    if ('message' in job) this.write(job);
    else this.perform(job);
    return true;
  }

  private sendWrites(): void {
    const passes = this.running ? this.barriers : this.turns;
    while (
      !this.resting &&
      this.line.ready &&
      (this.writes.first?.order ?? Infinity) < (passes.first?.order ?? Infinity)
    ) {
      this.write(this.writes.shift() as Queued & Write);
    }
  }

  private write({ message, settle }: Write): void {
    try {
      this.line.check(message);
      this.line.send(message, (outcome) => (typeof outcome === 'number' ? settle.resolve() : settle.reject(outcome)));
    } catch (error) {
      settle.reject(explainFault(error));
    }
  }

  private perform({ action, settle }: Action): void {
    try {
      action();
    } catch (error) {
      return settle.reject(explainFault(error));
    }
    settle.resolve();
  }

  private clearFinished(): void {
    const { begun } = this;
    if (begun && !begun.running) this.stopped(begun, this.barriers.first === this.turns.first);
    while (this.next?.over) this.shift();
  }

  private stopped({ restMs, gapMs }: Exchange, exclusive: boolean): void {
    const now = this.line.now();
    this.begun = undefined;
    this.rest = { ms: restMs, until: restMs ? now + restMs : 0, limit: now + LONGEST_REST * restMs };
    if (exclusive) this.freeAt = Math.max(this.rest.until, this.line.activeAt + gapMs, now);
  }

  private shift(): void {
    const job = this.turns.shift();
    if (job === this.barriers.first) this.barriers.shift();
    if (job) this.requests.delete(job.call);
    this.dueSince = undefined;
  }

  private reject(job: Job, error: Max3109Error): void {
    if ('exchange' in job) job.exchange.fail(error);
    else job.settle.reject(error);
  }
}
