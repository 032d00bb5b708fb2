import { Max3109Error } from '../common';
import { explainFault, type Received } from '../driver';
import type { Change, LineFormat } from '../host/protocol';
import type { Exchange, Line } from './exchange';
import { type Action, type Job, JobQueue, type Queued, type Write } from './job-queue';
import { RawHold } from './raw-hold';
import { Rest } from './rest';

export type { Job };

export interface ScheduledLine extends Line {
  /** Running as set, so that it can take work. */
  readonly ready: boolean;
  readonly sending: boolean;
  /** What it runs at between jobs, if not at the port's settings. */
  readonly idleFormat?: LineFormat;
  differs(change: Change): boolean;
  /** Starts the change; the line is not `ready` until it is made. Throws if it cannot be. */
  change(change: Change): void;
  /** Whether it runs at a job's own format, or without one at the port's. */
  uses(format: LineFormat | undefined): boolean;
  /** As `change`, but the port's settings stay what they are. */
  use(format: LineFormat | undefined): void;
}

/** Waking up and looking at the line take about this long, so they begin before a gap is over. Sending never does. */
const LOOK_AHEAD_MS = 0.2;

const orderOf = (job: Queued | undefined) => job?.order ?? Infinity;

/**
 * Gives out the line in the order asked, one request at a time. There are two exceptions. On a full-duplex line, writes
 * go ahead while a plain request waits for its reply. And other units are served while one may still owe a reply.
 */
export class Scheduler {
  private readonly jobs = new JobQueue();
  private readonly rest: Rest;
  private readonly hold: RawHold;
  /** The turn that needs nothing but a silent line, and since when. */
  private due?: { exchange: Exchange; since: number };
  private begun?: Exchange;
  private heardAt = -Infinity;

  constructor(private readonly line: ScheduledLine) {
    this.rest = new Rest(line);
    this.hold = new RawHold(line, (restMs) => this.rest.begin(restMs));
  }

  get waiting(): number {
    return this.jobs.waiting;
  }

  /** Writes and requests that have not begun. */
  get queued(): number {
    return this.jobs.size - Number(this.running !== undefined);
  }

  get idle(): boolean {
    return this.jobs.idle;
  }

  /** The lasting changes that are still to be made, in order. */
  get changes(): Change[] {
    return this.jobs.changes;
  }

  get awaitsRawReply(): boolean {
    return this.hold.held;
  }

  /** The gap or the rest after an exclusive exchange has yet to pass. */
  get resting(): boolean {
    return this.rest.freeAt > 0;
  }

  /** The exchange that is on the line. */
  get running(): Exchange | undefined {
    const exchange = this.next;
    return exchange?.running ? exchange : undefined;
  }

  /** The call of the exchange that is on the line. */
  get runningCall(): number | undefined {
    return this.running && this.jobs.turn?.call;
  }

  /** What arrives now is the reply to a node's request, in time or late, which a raw writer could take for its own. */
  get forOthers(): boolean {
    return this.running !== undefined || (!this.hold.held && this.line.rtu.late.owedToNodesOnly(this.line.now()));
  }

  get deadline(): number {
    const { jobs, running, hold } = this;
    if (running) return Math.min(running.deadline, jobs.expiresAt);
    if (!this.line.ready) return Infinity;
    const waits = [jobs.resumeAt, hold.notBefore(jobs.writes.first?.message)].filter((at) => at > this.heardAt);
    return Math.min(this.turnDeadline, jobs.expiresAt, hold.deadline, ...waits);
  }

  add(job: Job): void {
    this.jobs.add(job, this.line.config.maxQueue);
    if ('message' in job) this.line.rtu.asked(job.message.bytes);
  }

  firstTrigger(): number | undefined {
    return this.jobs.firstTrigger();
  }

  /** Fails the jobs that pass `test`, or all. */
  drop(error: Max3109Error, test: (job: Job) => boolean = () => true): void {
    const running = this.running;
    for (const job of this.jobs.take(test)) this.reject(job, error);
    if (running && !running.running) this.stopped(running, false);
  }

  /** As `drop`, but their lasting changes are still made in order, since what is queued behind them counts on that. */
  cancel(error: Max3109Error, test: (job: Job) => boolean): void {
    const { running, jobs } = this;
    const waits = (job: Job) => !('action' in job) && test(job) && !('exchange' in job && job.exchange === running);
    for (const job of [...jobs.leaveChanges(waits), ...jobs.take(waits)]) {
      // One that is between two tries ends with what its last try found.
      if ('exchange' in job) job.exchange.withdraw(error);
      else job.settle.reject(error);
    }
    this.drop(error, (job) => !('action' in job) && test(job));
  }

  /** Fails the job whose change was refused. */
  dropFirst(error: Max3109Error): void {
    const { turn } = this.jobs;
    this.drop(error, (job) => job === turn);
  }

  /** Starts what needs no silence. It may use the bus, so it must not be called from within the driver. */
  advance(): void {
    const { line, jobs } = this;
    while (line.ready) {
      this.clearFinished();
      if (!this.running) jobs.reorder(line.now());
      this.sendWrites();
      const job = jobs.turn;
      if (!job && !jobs.writes.size) this.restoreFormat();
      if (!job || !line.ready || this.running || orderOf(jobs.writes.first) < job.order) return;
      try {
        if (!this.take(job)) return;
      } catch (error) {
        jobs.shift();
        this.reject(job, explainFault(error));
      }
    }
  }

  /** Whether an exchange has taken the chunk. */
  received(chunk: Received): boolean {
    const { running } = this;
    this.rest.received(chunk);
    this.line.rtu.late.received(chunk, running?.awaits ?? this.hold.awaits);
    if (running) running.received?.(chunk);
    else this.hold.received(chunk);
    return running?.received !== undefined;
  }

  /** Exchanges begin only here: at this moment no earlier byte is left that could pass for their reply. */
  heard(time: number): void {
    const { line, rest } = this;
    this.heardAt = time;
    this.running?.heard(time);
    this.hold.heard(time);
    this.jobs.expire(line.now());
    this.clearFinished();
    rest.heard(time);
    const { next, dueSince } = this;
    if (!next || dueSince === undefined || !line.ready) return;
    if (time >= this.silentBy(next, dueSince) && line.now() >= this.startAt(next, dueSince) && !line.sending) {
      this.due = undefined;
      this.begun = next;
      next.begin();
    } else if (time > Math.max(dueSince, rest.until) + this.quietMs(next) + next.patienceMs) {
      const remedy = 'Look for another master on it, a device that sends unasked, or a bus without bias resistors.';
      next.fail(new Max3109Error('TIMEOUT', `The line never fell silent, so the request was not sent. ${remedy}`));
    }
  }

  private get next(): Exchange | undefined {
    const job = this.jobs.turn;
    return job && 'exchange' in job ? job.exchange : undefined;
  }

  private get dueSince(): number | undefined {
    return this.due && this.due.exchange === this.next ? this.due.since : undefined;
  }

  private get turnDeadline(): number {
    const { next, dueSince } = this;
    if (this.resting && (this.jobs.writes.size || dueSince === undefined)) return this.rest.freeAt;
    if (!next || dueSince === undefined) return Infinity;
    const early = this.silentBy(next, dueSince);
    return this.heardAt < early ? early : this.startAt(next, dueSince);
  }

  /** An exchange that needs silence counts the pause from the last word too, which may be of a late reply. */
  private quietMs({ gapMs }: Exchange): number {
    return gapMs && Math.max(gapMs, this.line.config.pauseMs);
  }

  private startAt(exchange: Exchange, dueSince: number): number {
    const quietMs = this.quietMs(exchange);
    return Math.max(dueSince, this.rest.until, this.rest.freeAt, quietMs ? this.line.activeAt + quietMs : 0);
  }

  private silentBy(exchange: Exchange, dueSince: number): number {
    return Math.max(dueSince, this.startAt(exchange, dueSince) - LOOK_AHEAD_MS);
  }

  /** Whether the line has this format. If not, it begins to change once the last job's reply can no longer come. */
  private switchTo(format: LineFormat | undefined, bySetter = false): boolean {
    const { line } = this;
    if (line.uses(format)) return true;
    if (!line.sending && !this.resting && !this.running && !this.hold.keepsFormat(bySetter)) line.use(format);
    return false;
  }

  private restoreFormat(): void {
    try {
      this.switchTo(this.line.idleFormat, true);
    } catch (error) {
      // The clock no longer gives the port's own rate. Its next job fails with that reason.
      if (!(error instanceof Max3109Error)) throw error;
    }
  }

  /** Whether the job is done with, so that the next may follow. */
  private take(job: Queued): boolean {
    const { line, jobs } = this;
    const wasDue = this.dueSince !== undefined;
    if ('message' in job) line.check(job.message);
    if ('exchange' in job && !wasDue && line.uses(job.format)) job.exchange.check();
    if ('exchange' in job && job.exchange.over) return true;
    if (('message' in job && this.resting) || jobs.followsDeferred(job)) return false;
    if (('exchange' in job && this.hold.held) || !this.switchTo(job.format)) return false;
    const changes = job.change !== undefined && line.differs(job.change);
    if (line.sending && (changes || !('message' in job))) return false;
    if (job.change && changes) {
      line.change(job.change);
      return false;
    }
    if ('exchange' in job) {
      if (!wasDue) this.due = { exchange: job.exchange, since: line.now() };
      return false;
    }
    jobs.shift();
    if ('message' in job) this.write(job);
    else this.perform(job);
    return true;
  }

  private sendWrites(): void {
    const { writes } = this.jobs;
    for (let job; (job = writes.first) && this.mayWrite(job);) {
      try {
        if (!this.switchTo(job.format, job.message.setsFormat)) return;
        this.write(job);
      } catch (error) {
        job.settle.reject(explainFault(error));
      }
      writes.shift();
    }
  }

  private mayWrite({ message, order }: Queued & Write): boolean {
    const { line, jobs, hold } = this;
    if (this.resting || !line.ready || !hold.admits(message)) return false;
    // A raw writer awaits a reply, so it cannot share the line even with a plain request.
    const raw = message.holdMs !== undefined;
    if (raw && this.running) return false;
    return (raw && hold.hasPriority) || order < orderOf(this.running ? jobs.barrier : jobs.turn);
  }

  private write({ message, settle }: Write): void {
    const { line } = this;
    try {
      line.check(message);
      const sent = this.hold.sending(message);
      if (sent) this.due = undefined;
      line.send(message, (outcome) => {
        sent?.(typeof outcome === 'number' ? outcome : line.now());
        if (typeof outcome === 'number') settle.resolve();
        else settle.reject(outcome);
      });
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
    const { begun, jobs } = this;
    if (begun && !begun.running) this.stopped(begun, jobs.barrier === jobs.turn);
    while (this.next?.over) jobs.shift();
  }

  private stopped({ restMs, gapMs }: Exchange, exclusive: boolean): void {
    this.begun = undefined;
    this.rest.begin(restMs, exclusive ? gapMs : undefined);
  }

  private reject(job: Job, error: Max3109Error): void {
    if ('exchange' in job) job.exchange.fail(error);
    else job.settle.reject(error);
  }
}
