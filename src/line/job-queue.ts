import { Max3109Error } from '../common';
import { Queue } from '../common/queue';
import type { Change, LineFormat, Outgoing } from '../host/protocol';
import { Deferred } from './deferred';
import type { Exchange, Settle } from './exchange';

/** Something that waits for the line. */
export type Job = {
  call: number;
  /** Made first, once all before it has left. It lasts. */
  change?: Change;
  /** In force for this job alone. */
  format?: LineFormat;
  trigger?: number;
} & (Write | Request | Action);
export type Write = { message: Outgoing; settle: Settle<void> };
/** While one that is `exclusive` runs, nothing else is sent. */
type Request = { exchange: Exchange; exclusive: boolean };
export type Action = { action: () => void; settle: Settle<void> };

export type Queued = Job & { order: number };

const UNHEARD: Settle<void> = { resolve: () => undefined, reject: () => undefined };

/** The jobs of one port, in the order asked. Plain writes wait apart from the turns, which are all other jobs. */
export class JobQueue {
  readonly writes = new Queue<Queued & Write>();
  private readonly turns = new Queue<Queued>();
  /** The turns that no write may pass. */
  private readonly barriers = new Queue<Queued>();
  private readonly deferred = new Deferred<Queued & Request>();
  /** The turns that count against `maxQueue`, by call. */
  private readonly requests = new Map<number, Queued>();
  private orders = 0;
  /** Withdrawals since the queues were last swept of them. */
  private withdrawn = 0;
  /** No request has waited too long before then. */
  expiresAt = Infinity;

  /** Requests and changes beside the one whose turn it is. */
  get waiting(): number {
    return Math.max(0, this.requests.size - 1);
  }

  get size(): number {
    return this.writes.size + this.turns.size;
  }

  get idle(): boolean {
    return !this.writes.size && !this.turns.size && !this.deferred.any;
  }

  /** The first turn. */
  get turn(): Queued | undefined {
    return this.turns.first;
  }

  /** The first turn that no write may pass. */
  get barrier(): Queued | undefined {
    return this.barriers.first;
  }

  /** When a request that has stepped aside may go. */
  get resumeAt(): number {
    return this.deferred.resumeAt;
  }

  add(job: Job, maxQueue: number): void {
    const queued = { ...job, order: this.orders++ };
    if ('message' in queued && !job.change) return this.writes.push(queued);
    if (!('message' in job)) {
      if (this.requests.size > maxQueue && !job.change?.whole) {
        const remedy = 'Ask less often, or raise maxQueue.';
        throw new Max3109Error('BUSY', `The queue is full: ${maxQueue} requests are waiting for the line. ${remedy}`);
      }
      this.requests.set(job.call, queued);
    }
    if ('exchange' in job) this.expiresAt = Math.min(this.expiresAt, job.exchange.expiresAt ?? Infinity);
    this.turns.push(queued);
    if (job.change || !('exchange' in job) || job.exclusive) this.barriers.push(queued);
  }

  /** Removes the first turn. */
  shift(): void {
    const job = this.shiftTurn();
    if (job) this.requests.delete(job.call);
  }

  /** Removes the jobs that pass `test`, and gives them in order. */
  take(test: (job: Job) => boolean): Queued[] {
    const jobs = [...this.writes.take(test), ...this.turns.take(test), ...this.deferred.take(test)];
    if (jobs.length) this.barriers.take(test);
    for (const { call } of jobs) this.requests.delete(call);
    return jobs.sort((a, b) => a.order - b.order);
  }

  /** Lets others pass the requests whose unit may still owe a reply, and gives those their place back in time. */
  reorder(now: number): void {
    for (;;) {
      const { turn } = this;
      const resumed = this.deferred.resume(now, turn?.order ?? Infinity);
      if (resumed) {
        this.turns.unshift(resumed);
        return this.barriers.unshift(resumed);
      }
      if (!turn || !('exchange' in turn) || turn.exchange.over || !this.deferred.takes(turn, now)) return;
      this.shiftTurn();
    }
  }

  /** A change or a broadcast concerns every unit, so it does not pass a request that has stepped aside. */
  followsDeferred(job: Queued): boolean {
    const concernsAll = job.change !== undefined || !('exchange' in job) || job.exchange.unit === 0;
    return concernsAll && this.deferred.firstOrder < job.order;
  }

  /** Of the jobs that pass `test` and have a change to make, leaves only that in their place. Gives those jobs. */
  leaveChanges(test: (job: Job) => boolean): Queued[] {
    const jobs = this.turns.filter((job) => job.change !== undefined && test(job));
    for (const job of jobs) {
      const { call, change, order } = job;
      const rest = { call, change, order, action: () => undefined, settle: UNHEARD };
      for (const queue of [this.turns, this.barriers]) queue.replace(job, rest);
    }
    return jobs;
  }

  /** The lasting changes that are still to be made, in order. */
  get changes(): Change[] {
    return this.barriers.filter(() => true).flatMap(({ change }) => change ?? []);
  }

  private withdraw(call: number, reason: Max3109Error): void {
    const job = this.requests.get(call);
    if (!job || !('exchange' in job)) return;
    job.exchange.withdraw(reason);
    if (!job.exchange.over) return;
    this.requests.delete(call);
    // Taking each out at once would make the withdrawal of a whole queue quadratic.
    if (2 * ++this.withdrawn < this.turns.size) return;
    this.withdrawn = 0;
    const { first } = this.turns;
    for (const queue of [this.turns, this.barriers]) {
      queue.take((other) => other !== first && 'exchange' in other && other.exchange.over);
    }
  }

  /** Fails the requests that have waited for as long as they may. */
  expire(now: number): void {
    if (now < this.expiresAt) return;
    this.expiresAt = Infinity;
    const message =
      'The line was busy for too long, so the request was not sent. Ask less often, or raise Longest wait (waitMs).';
    for (const job of this.requests.values()) {
      const expiresAt = ('exchange' in job ? job.exchange.expiresAt : undefined) ?? Infinity;
      if (expiresAt <= now) this.withdraw(job.call, new Max3109Error('BUSY', message));
      else this.expiresAt = Math.min(this.expiresAt, expiresAt);
    }
  }

  /** The trigger that the first message held for one is waiting for. */
  firstTrigger(): number | undefined {
    const isHeld = (job: Job) =>
      job.trigger !== undefined && !('exchange' in job && (job.exchange.running || job.exchange.over));
    const [write, turn] = [this.writes.find(isHeld), this.turns.find(isHeld)];
    return (write && (!turn || write.order < turn.order) ? write : turn)?.trigger;
  }

  private shiftTurn(): Queued | undefined {
    const job = this.turns.shift();
    if (job === this.barriers.first) this.barriers.shift();
    return job;
  }
}
