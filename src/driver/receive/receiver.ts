import { FIFO_WORDS, LSR } from '../../chip/registers';
import { FifoReader } from './fifo-reader';
import { holdsFarEnd, type Pacing, QUIET_WORDS } from '../poll/pacing';
import { type StatusSnapshot, NOT_READ } from '../poll/status-snapshot';
import type { Counts, LineConfig, Link, UartListener } from '../types';

/** After this many reads at the high-water mark the line is taken to stream, and is looked at less often. */
const STREAM_READS = 2;
/** How long the words of a stream may wait to be passed on together. */
const GATHER_MS = 4;
/** The longest that reading word by word may keep the bus from other work, and the longest that goes unnoticed. */
const SINGLY_BUDGET_MS = 4;
const UNNOTICED_MS = 0.3;

/**
 * Decides when and how the receive FIFO is read. A word that is read as another arrives comes twice (erratum E2),
 * so the FIFO is read when the line is quiet, when an expected reply is whole, or else at a high-water mark.
 *
 * The chip's time-out interrupt shares its ISR bit with line errors, which a burst could then not detect. So only
 * the first word interrupts, and timed looks follow the FIFO from there.
 */
export class Receiver {
  /** Reads whatever is there at the next look. */
  draining = false;
  private readonly reader: FifoReader;
  /** Known to be empty, so that the next word will interrupt. */
  private empty = false;
  private level = 0;
  private lookedAt = -Infinity;
  private heardAt = -Infinity;
  /** The latest times at which the oldest and the newest word in the FIFO can have arrived. */
  private firstAt = 0;
  private lastAt = 0;
  /** When the expected reply should be whole, and whether words of it went into that. */
  private wholeAt = 0;
  private foreseen = false;
  private quiet = false;
  private probeAt = Infinity;
  private streamReads = 0;
  private reading = 0;
  private readMs = 0;

  constructor(
    private readonly uart: { readonly line: LineConfig; readonly pacing: Pacing },
    counts: Counts,
    private readonly listener: UartListener,
  ) {
    this.reader = new FifoReader(counts, (chunk) => listener.received(chunk));
  }

  get active(): boolean {
    return !this.empty;
  }

  get flowing(): boolean {
    return this.level > 0;
  }

  private get streaming(): boolean {
    return this.streamReads >= STREAM_READS;
  }

  /** The FIFO has been emptied without being read. */
  restart(lost: boolean): void {
    this.reader.restart(lost);
    this.empty = false;
    this.level = this.streamReads = this.reading = 0;
    this.lookedAt = -Infinity;
    this.probeAt = Infinity;
  }

  wakeAt(interrupts: boolean): number {
    const { pacing } = this.uart;
    if (this.heldBack) return this.lookedAt + pacing.safetyMs;
    if (this.probing) return this.probeAt;
    const { deadline, expected } = this.listener;
    let wait: number;
    if (this.empty) wait = interrupts ? pacing.safetyMs : pacing.pollMs;
    else {
      const fillMs = Math.max(pacing.highWater - this.level, 0) * pacing.wordMs;
      wait = Math.min(fillMs, this.streaming ? pacing.streamMs : pacing.watchMs);
    }
    // A silent unit is not hounded.
    if (expected) wait = Math.min(wait, Math.max(this.wholeAt - this.lookedAt, this.level ? pacing.wordMs / 4 : 2));
    // A deadline that has passed while words keep coming waits for their read.
    return Math.min(this.lookedAt + wait, deadline > this.heardAt && !this.level ? deadline : Infinity);
  }

  observe(snapshot: StatusSnapshot): void {
    const { wordMs } = this.uart.pacing;
    const lsr = snapshot.lsr === NOT_READ ? 0 : snapshot.lsr;
    this.reader.note(snapshot, lsr);
    const steady = snapshot.rxLow === snapshot.rxHigh;
    const timedOut = steady && (lsr & LSR.RTimeout) !== 0;
    if (snapshot.rxLow > this.level) {
      this.lastAt = snapshot.after - (timedOut ? QUIET_WORDS * wordMs : 0);
      if (!this.level) this.firstAt = this.lastAt - (snapshot.rxLow - 1) * wordMs;
      this.level = snapshot.rxLow;
    }
    const still = steady && snapshot.rxLow === this.level && snapshot.before - this.lastAt >= QUIET_WORDS * wordMs;
    // A full FIFO times out although the words that it loses keep coming. Only a second look can tell.
    const overran = (lsr & LSR.RxOverrun) !== 0;
    if (!this.probing && overran && timedOut && !this.uart.pacing.spins)
      this.probeAt = snapshot.after + QUIET_WORDS * wordMs;
    else if (overran || snapshot.before >= this.probeAt) this.probeAt = Infinity;
    this.quiet = (timedOut || still) && !overran && !this.probing;
    this.empty = snapshot.rxHigh === 0;
    // Two low readings put a wrong high one right.
    if (steady) this.level = snapshot.rxLow;
    this.lookedAt = snapshot.after;
    this.foreseeReply(snapshot.before);
    if (!this.empty) return;
    this.streamReads = 0;
    this.reader.collector.flush();
    this.hear(snapshot.before);
  }

  get mustRead(): boolean {
    if (!this.level || ((this.heldBack || this.probing) && !this.draining)) return false;
    const { highWater } = this.uart.pacing;
    return this.whole || this.level >= (this.streaming ? highWater - (highWater >> 3) : highWater);
  }

  /** A stream is read along with the other UART's, which keeps the two in the same bus calls. */
  get mayRead(): boolean {
    return this.streaming && this.level >= 16 && !this.heldBack && !this.probing;
  }

  queueRead({ bus, cost }: Link, snapshot: StatusSnapshot): void {
    // A word left in the FIFO spares a stream the interrupt of each first word.
    let count = this.whole ? this.level : this.level - 1;
    const singly = this.readsSingly(count, cost.flaggedWordMs);
    if (singly && !this.draining)
      count = Math.min(count, Math.max(16, Math.floor(SINGLY_BUDGET_MS / cost.flaggedWordMs)));
    this.reading = count;
    this.readMs = count * (singly ? cost.flaggedWordMs : cost.byteMs);
    this.reader.queue(bus, snapshot, this.uart.line, count, singly);
  }

  verifyRead(data: Buffer, snapshot: StatusSnapshot): void {
    if (this.reading) this.reader.verify(data, snapshot);
  }

  finishRead(data: Buffer, snapshot: StatusSnapshot, now: number): void {
    const count = this.reading;
    if (!count) return;
    const { line, pacing } = this.uart;
    const { firstAt, whole } = this;
    // The FIFO gains on us before the read, and during it if the line is the faster.
    const gained = (now - snapshot.before - Math.min(0.8 * this.readMs, count * pacing.wordMs)) / pacing.wordMs;
    const mayHaveFilled = !holdsFarEnd(line) && snapshot.rxHigh + gained >= FIFO_WORDS;
    const surplus = Math.floor(snapshot.rxHigh + (now - snapshot.before) / pacing.wordMs - FIFO_WORDS);
    this.reading = 0;
    this.level -= count;
    const lastAt = Math.max(firstAt, this.lastAt - this.level * pacing.wordMs);
    this.firstAt = Math.min(this.lastAt, lastAt + pacing.wordMs);
    this.streamReads = whole ? 0 : this.streamReads + 1;
    this.reader.collect(data, snapshot, line, firstAt, lastAt, mayHaveFilled ? surplus : undefined);
    if (whole && this.level) this.lookedAt = -Infinity;
    if (this.streaming && !this.listener.expected && !this.reader.collector.isDue(GATHER_MS)) return;
    this.reader.collector.flush();
    this.hear(this.level || snapshot.rxHigh > snapshot.rxLow ? lastAt : snapshot.before);
  }

  /** Each look bounds the end of an unbroken reply, and the closest bound keeps the gap after it short. */
  private foreseeReply(time: number): void {
    const { wordMs } = this.uart.pacing;
    const bound = time + (this.listener.expected - this.level) * wordMs;
    this.wholeAt = time > this.wholeAt + wordMs || !this.foreseen ? bound : Math.min(this.wholeAt, bound);
    this.foreseen = this.level > 0;
  }

  private hear(time: number): void {
    this.heardAt = time;
    this.listener.heard(time);
  }

  /** All of the FIFO can be read: nothing more is arriving. */
  private get whole(): boolean {
    const { expected } = this.listener;
    return this.quiet || this.draining || (expected > 0 && this.level >= expected);
  }

  private get probing(): boolean {
    return this.probeAt < Infinity;
  }

  private get heldBack(): boolean {
    return this.listener.behind && holdsFarEnd(this.uart.line);
  }

  /** Word by word, with each word's flags: where that costs little, and where it is needed and loses nothing. */
  private readsSingly(count: number, flaggedWordMs: number): boolean {
    const { line, pacing } = this.uart;
    if (line.multidrop || count === 1 || 32 * flaggedWordMs < pacing.wordMs) return true;
    if (this.listener.expected) return false;
    if (this.quiet && count * flaggedWordMs <= UNNOTICED_MS) return true;
    if (line.parity === 'none' && this.reader.doubtUntil <= this.reader.position) return false;
    const keepingUp = !pacing.spins && flaggedWordMs < pacing.wordMs && this.level < pacing.highWater + 24;
    return this.quiet || holdsFarEnd(line) || 4 * flaggedWordMs < pacing.wordMs || keepingUp;
  }
}
