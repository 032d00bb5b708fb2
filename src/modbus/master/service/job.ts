import { failureOf, Max3109Error, type Received } from '../../../common';
import type { Sieve } from '../../../line/router';
import { EVERYONE, type Rest, type Send, type Settle, type Terms, Turn } from '../../../line/turn';
import { gapMs, longestMs } from '../../framing';
import { isRead } from '../../pdu';
import { type JobCall, type JobOptions, type JobResult, monotonicMs, type Step, type UnitReply } from '../protocol';
import type { MasterLine } from './master-line';
import { Transaction } from './transaction';

function expiryOf({ expiresMs = Infinity, waitMs = Infinity }: JobOptions, askedAt: number): Terms['expiry'] {
  const ms = Math.min(expiresMs || Infinity, waitMs || Infinity);
  if (ms === Infinity) return undefined;
  const expired = `The request had not begun within ${ms} ms, so it was not sent. Ask less often, or raise Priority (priority) or Expires after (expiresMs).`;
  const busy =
    'The line was busy for too long, so the request was not sent. Ask less often, or raise Longest wait (waitMs).';
  const error = () => (ms === expiresMs ? new Max3109Error('EXPIRED', expired) : new Max3109Error('BUSY', busy));
  return { at: askedAt + ms, error };
}

function termsOf({ line, units }: MasterLine, { unit, writes, askedAt, options }: JobCall): Terms {
  const ageMs = askedAt === undefined ? 0 : monotonicMs() - askedAt;
  const { priority, poll, format } = options;
  const background = poll && (!poll.paced || poll.rests) && units.hasFailed(unit, poll);
  return {
    start: 'silence',
    priority: priority !== 'auto' ? priority : writes ? 'high' : poll ? 'low' : 'normal',
    subject: unit || EVERYONE,
    reads: !writes,
    background,
    format,
    expiry: background ? undefined : expiryOf(options, line.now() - ageMs),
  };
}

/** `pdu` ends with the new data. Outside the masks it gets that of the read's reply. */
function merged({ pdu, merge }: Required<Step>, reply: Buffer): Buffer {
  const { masks } = merge;
  const [result, at] = [Buffer.from(pdu), pdu.length - masks.length];
  masks.forEach((mask, i) => (result[at + i] = (pdu[at + i] & mask) | (reply[2 + i] & ~mask)));
  return result;
}

/** The requests of one message to one unit, in one place of the queue. */
export class Job extends Turn {
  private readonly unit: number;
  private readonly options: JobOptions;
  /** The call whose steps are being taken. Between two calls there is none. */
  private work?: { steps: Step[]; keep: JobCall['keep']; replies: UnitReply[]; settle: Settle<JobResult> };
  private transaction?: Transaction;
  /** The read of a merge is done, and its write must follow at once. */
  private merging = false;
  private answered = false;
  private readonly askedAt: number;
  private repliedAt?: number;
  private withdrawn?: Max3109Error;
  private readonly cacheReply?: ReturnType<MasterLine['cache']['keeper']>;

  constructor(
    private readonly master: MasterLine,
    call: JobCall,
    private readonly closed: () => void,
  ) {
    super(termsOf(master, call));
    this.unit = call.unit;
    this.askedAt = master.line.now();
    this.options = call.options;
    const { anyUnit, format } = call.options;
    if (call.writes) master.cache.writing(anyUnit ? 0 : call.unit);
    // With those, the reply may be another device's.
    else if (!anyUnit && !format) this.cacheReply = master.cache.keeper(call.unit);
  }

  take({ steps, keep }: JobCall, call: number, settle: Settle<JobResult>): void {
    this.call = call;
    this.work = { steps, keep, replies: [], settle };
    this.nextStep();
  }

  /** Its client has no more steps. */
  close(): void {
    if (!this.work) this.finish();
  }

  /** Ends the write that this one, which has just been queued, makes needless. */
  replaceOlder(): void {
    const { replaces } = this.options;
    if (replaces === undefined) return;
    // An urgent read between the two would go before this write, and so miss the one that it was asked after.
    const isInOrder = (turn: Turn) =>
      !turn.terms.reads || (turn.urgent && !(turn instanceof Job && turn.options.readsBack));
    const older = this.master.line.arbiter.turns.findLast(
      (turn) => turn !== this && isInOrder(turn) && [this.unit, EVERYONE].includes(turn.terms.subject ?? EVERYONE),
    );
    if (older instanceof Job && older.options.replaces === replaces && !older.begun)
      older.withdraw(new Max3109Error('REPLACED', 'A newer value has taken the place of this one.'));
  }

  /** Answers its next step from the cache, or for a dead unit, if it can. */
  answerUnsent(): void {
    const { transaction, master, unit } = this;
    const { deadMs } = this.options;
    const cached = transaction?.cached();
    if (cached) return this.stepEnded(cached);
    if (!deadMs || this.begun || !master.units.hasStopped(unit)) return;
    const isTry = (turn: Turn) => turn instanceof Job && turn.unit === unit && !!turn.options.deadMs;
    const first = master.line.arbiter.turns.find(isTry) ?? this;
    if (first === this && !master.units.isDead(unit, deadMs, master.line.now())) return;
    const message = `Unit ${unit} has stopped answering, so it is asked only once in ${deadMs} ms (deadMs). Check its power and wiring.`;
    this.fail(new Max3109Error('DEAD', message));
  }

  override dueBy(): number | undefined {
    const { poll } = this.options;
    if (!poll?.paced) return undefined;
    return Math.max(this.askedAt, poll.rests ? this.notBefore() : 0) + poll.intervalMs;
  }

  override notBefore(): number {
    const { transaction, master, unit } = this;
    const { poll } = this.options;
    if (!transaction) return Infinity;
    const rests = poll && this.terms.background && !this.begun;
    const pollAt = rests ? master.units.pollAt(unit, poll, master.line.arbiter.askedAt) : 0;
    return Math.max(pollAt, this.urgent ? 0 : transaction.notBefore);
  }

  /** A late reply to an earlier request may be of any length. */
  override silence() {
    const { line } = this.master;
    return { gapMs: gapMs(line), patienceMs: this.options.timeoutMs + longestMs(line) };
  }

  override holdsLine(): boolean {
    return this.merging && !this.over;
  }

  override check(): void {
    this.transaction?.check();
    this.answerUnsent();
  }

  begin(send: Send): void {
    this.transaction?.begin(send, this.urgent);
  }

  override sieve(): Sieve | undefined {
    return this.transaction?.sieve;
  }

  override received(chunk: Received): void {
    this.transaction?.received(chunk);
  }

  override heard(time: number): void {
    this.transaction?.heard(time);
  }

  override deadline(): number {
    return this.transaction?.deadline ?? Infinity;
  }

  override expected(): number {
    return this.transaction?.expected ?? 0;
  }

  override withdraw(reason: Max3109Error): void {
    this.withdrawn = reason;
    // Between two tries it has been on the line, and must not pass for unsent.
    super.withdraw(this.transaction?.lastFailure ?? reason);
  }

  protected override interrupted(): Rest {
    this.transaction?.cut();
    return { ms: this.master.line.config.guardMs, strict: true };
  }

  protected failed(error: Max3109Error): void {
    this.closed();
    this.report(error);
  }

  private nextStep(): void {
    const step = this.work?.steps[this.work.replies.length];
    if (step) this.start(step.merge?.read ?? step.pdu);
  }

  private start(pdu: Buffer): void {
    this.transaction = new Transaction(this.master, this.unit, pdu, this.options, {
      failed: (error) => this.fail(error),
      tried: (restMs, outcome) => {
        const rest = { ms: restMs, strict: true };
        if (!outcome && !this.withdrawn) return this.pause(rest);
        this.stepEnded(outcome ?? this.transaction?.lastFailure ?? (this.withdrawn as Max3109Error), rest);
      },
    });
  }

  private stepEnded(outcome: UnitReply | Max3109Error, rest?: Rest): void {
    const { work, transaction } = this;
    if (!work || !transaction) return;
    const isError = outcome instanceof Max3109Error;
    const step = work.steps[work.replies.length];
    const wasRead = step.merge !== undefined && isRead(transaction.pdu);
    // A read may be answered with registers of any width, but only bytes that fit the masks can be merged.
    const fitsMasks = ({ pdu }: UnitReply) => !wasRead || pdu.length - 2 === step.merge?.masks.length;
    const isSound = !isError && transaction.isAnsweredBy(outcome) && fitsMasks(outcome);
    const { repliedAt } = transaction;
    this.repliedAt = repliedAt ?? this.repliedAt;
    if (isSound && repliedAt !== undefined) this.cacheReply?.(transaction.pdu, outcome.pdu, repliedAt);
    this.transaction = undefined;
    this.merging = wasRead && isSound;
    if (isError || !outcome.cached) this.noteHealth(isError && outcome.code === 'TIMEOUT', transaction);
    if (!isError && !this.merging) work.replies.push(step.merge ? { ...outcome, sent: transaction.pdu } : outcome);

    const isDone = !isSound || work.replies.length === work.steps.length;
    const keeps = !this.withdrawn && (!isDone || work.keep === 'always' || (work.keep === 'ifFailed' && !isSound));
    if (keeps) this.pause(rest);
    else this.finish(rest);
    if (isDone || !keeps) this.report(isError ? outcome : isDone ? undefined : this.withdrawn, isDone && isSound);
    else if (step.merge && this.merging && !isError) this.start(merged({ ...step, merge: step.merge }, outcome.pdu));
    else this.nextStep();
    if (isError && this.options.deadMs) {
      // Each of those that wait would hold the line for a time-out.
      for (const turn of this.master.line.arbiter.turns) if (turn instanceof Job && !turn.begun) turn.answerUnsent();
    }
  }

  private noteHealth(timedOut: boolean, { lineMs }: Transaction): void {
    const { master, unit, options } = this;
    if (!timedOut) master.units.answered(unit, options.poll);
    else master.units.timedOut(unit, this.answered ? {} : options, lineMs, master.line.now());
    this.answered ||= !timedOut;
  }

  private finish(rest?: Rest): void {
    this.end(rest);
    this.closed();
  }

  private report(error: Max3109Error | undefined, complete = false): void {
    const { work } = this;
    this.work = this.transaction = undefined;
    const timestamp = this.master.line.timestampOf(this.repliedAt ?? this.master.line.now());
    work?.settle.resolve({ replies: work.replies, timestamp, complete, error: failureOf(error), kept: !this.over });
  }
}
