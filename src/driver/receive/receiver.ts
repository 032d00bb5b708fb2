import { FIFO_WORDS, LSR } from '../../chip/registers';
import { FifoReader, type ReadTiming } from './fifo-reader';
import { ReplyForecast } from './reply-forecast';
import { holdsFarEnd, type Pacing, QUIET_WORDS, readLevel } from '../poll/pacing';
import { type StatusSnapshot, NOT_READ } from '../poll/status-snapshot';
import type { Counts, LineConfig, Link, Received, UartListener } from '../types';

/** After this many reads at the high-water mark the line is taken to stream, and is polled less often. */
const STREAM_READS = 2;
/** The longest that reading word by word may keep the bus from other work, and the longest that goes unnoticed. */
const SINGLY_BUDGET_MS = 4;
const UNNOTICED_MS = 0.3;
/** Between polls until an expected reply starts. */
const REPLY_POLL_MS = 2;

/**
 * `idle`: the FIFO is empty, and the next word will interrupt. That word makes it `filling`, and reads at the
 * high-water mark make that `streaming`. Either becomes `quiet` when words stop coming; all is then read, and it is
 * `idle` again. A FIFO that has overrun times out although words keep coming, so it passes `confirming-silence` first.
 */
type State = 'idle' | 'filling' | 'streaming' | 'confirming-silence' | 'quiet';

/**
 * Decides when and how the receive FIFO is read. A word that is read as another arrives comes twice (erratum E2),
 * so the FIFO is read when the line is quiet, when an expected reply is whole, or else at a high-water mark.
 *
 * The chip's time-out interrupt shares its ISR bit with line errors, which a burst could then not detect. So only
 * the first word interrupts, and from there the FIFO is polled.
 */
export class Receiver {
  /** Reads whatever is there at the next poll. */
  draining = false;
  private state: State = 'filling';
  private readonly reader: FifoReader;
  private readonly reply = new ReplyForecast();
  private level = 0;
  private highWater = FIFO_WORDS;
  private streamReads = 0;
  /** Where the message began that is arriving, and whether the last one would have overfilled the FIFO. */
  private messageFrom = 0;
  private lastWasLong = false;
  private polledAt = -Infinity;
  private heardAt = -Infinity;
  private confirmAt = 0;
  /** The latest times at which the oldest and the newest word in the FIFO can have arrived. */
  private firstAt = 0;
  private lastAt = 0;
  /** The read that is on the bus. */
  private readonly queued = { count: 0, ms: 0 };
  private readonly timing: ReadTiming = { firstAt: 0, lastAt: 0, heldUp: false, surplus: undefined };

  constructor(
    private readonly uart: { readonly line: LineConfig; readonly pacing: Pacing },
    counts: Counts,
    private readonly listener: UartListener,
    deliver: (chunk: Received) => void,
  ) {
    this.reader = new FifoReader(uart, counts, deliver);
  }

  get active(): boolean {
    return this.state !== 'idle';
  }

  get flowing(): boolean {
    return this.level > 0;
  }

  /** Words are still coming. */
  get arrives(): boolean {
    return this.flowing && this.state !== 'quiet';
  }

  /** The FIFO has been emptied without being read. */
  restart(lost: boolean): void {
    this.reader.restart(lost);
    this.state = 'filling';
    this.level = this.streamReads = this.queued.count = 0;
    this.polledAt = -Infinity;
  }

  /** What comes next has been asked for, so a restart before it has cost it nothing. */
  forgetRestart(): boolean {
    return !this.level && this.reader.forgetRestart();
  }

  wakeAt(interrupts: boolean): number {
    const { pacing } = this.uart;
    if (this.heldBack) return this.polledAt + pacing.safetyMs;
    if (this.state === 'confirming-silence') return this.confirmAt;
    const { expected } = this.listener;
    let wait = this.pollMs(interrupts);
    if (expected) {
      const soonestMs = this.level ? pacing.wordMs / 4 : REPLY_POLL_MS;
      wait = Math.min(wait, Math.max(this.reply.wholeAt - this.polledAt, soonestMs));
    }
    // A deadline that has passed while words keep coming waits for their read.
    const deadline = this.level ? Infinity : this.listener.deadline;
    return Math.min(this.polledAt + wait, deadline > this.heardAt ? deadline : Infinity);
  }

  observe(snapshot: StatusSnapshot): void {
    const { pacing } = this.uart;
    const lsr = snapshot.lsr === NOT_READ ? 0 : snapshot.lsr;
    this.reader.note(snapshot, lsr);
    const steady = snapshot.rxLow === snapshot.rxHigh;
    const timedOut = steady && (lsr & LSR.RTimeout) !== 0;
    const quietMs = QUIET_WORDS * pacing.wordMs;
    if (snapshot.rxLow > this.level) {
      this.lastAt = snapshot.after - (timedOut ? quietMs : 0);
      if (!this.level) this.firstAt = this.lastAt - (snapshot.rxLow - 1) * pacing.wordMs;
    }
    // Two low readings put a wrong high one right.
    const still = steady && snapshot.rxLow >= this.level && snapshot.before - this.lastAt >= quietMs;
    if (steady || snapshot.rxLow > this.level) this.level = snapshot.rxLow;
    const overran = (lsr & LSR.RxOverrun) !== 0;
    const confirming = this.state === 'confirming-silence';
    const mayStillBeOverflowing = overran && timedOut && !confirming && !pacing.spins;

    if (!snapshot.rxHigh) this.state = 'idle';
    else if (mayStillBeOverflowing) {
      this.state = 'confirming-silence';
      this.confirmAt = snapshot.after + quietMs;
    } else if (overran) this.state = this.arriving;
    else if (!confirming || snapshot.before >= this.confirmAt) this.state = timedOut || still ? 'quiet' : this.arriving;

    this.polledAt = snapshot.after;
    this.highWater = readLevel(pacing, snapshot.lateMs, this.streamReads > 0 || this.expectsStream);
    this.reply.update(snapshot.before, this.listener.expected, this.level, pacing.wordMs);
    if (this.state !== 'idle') return;
    const words = this.reader.position - this.messageFrom;
    if (words) this.lastWasLong = words > FIFO_WORDS;
    this.messageFrom += words;
    this.streamReads = 0;
    this.passOn(snapshot.before);
  }

  get mustRead(): boolean {
    if (!this.level || (this.waiting && !this.draining)) return false;
    const { highWater } = this;
    return this.whole || this.level >= (this.state === 'streaming' ? highWater - (highWater >> 3) : highWater);
  }

  /** A stream is read along with the other UART's, which keeps the two in the same bus calls. */
  get mayRead(): boolean {
    return this.state === 'streaming' && this.level >= this.highWater >> 2 && !this.waiting;
  }

  /** `besideStream`: words are arriving on the other UART too. */
  queueRead(link: Link, snapshot: StatusSnapshot, besideStream: boolean): void {
    const { flaggedWordMs, byteMs } = link.cost;
    // A word left in the FIFO spares a stream the interrupt of each first word.
    let count = this.whole ? this.level : this.level - 1;
    const exactly = this.wordsToPlace(count, link, snapshot);
    const singly = exactly > 0 || this.readsSingly(count, flaggedWordMs, besideStream);
    count = exactly || count;
    if (singly && !this.draining) count = Math.min(count, Math.max(16, Math.floor(SINGLY_BUDGET_MS / flaggedWordMs)));
    this.queued.count = count;
    this.queued.ms = count * (singly ? flaggedWordMs : byteMs);
    this.reader.queue(link, snapshot, count, singly);
  }

  verifyRead(data: Buffer, snapshot: StatusSnapshot): void {
    if (this.queued.count) this.reader.verify(data, snapshot);
  }

  finishRead(data: Buffer, snapshot: StatusSnapshot, now: number): void {
    if (!this.queued.count) return;
    const { whole, timing } = this;
    const { collector } = this.reader;
    this.level -= this.queued.count;
    this.timeRead(snapshot, now);
    this.queued.count = 0;
    this.firstAt = Math.min(this.lastAt, timing.lastAt + this.uart.pacing.wordMs);
    this.streamReads = whole ? 0 : this.streamReads + 1;
    this.state = this.arriving;
    const doubled = this.reader.collect(data, snapshot, timing);
    if (whole && (this.level || doubled)) this.polledAt = -Infinity;
    const gathering =
      this.state === 'streaming' && !this.listener.expected && !collector.isDue(this.uart.pacing.gatherMs);
    if (gathering || (collector.awaitsOriginal && !this.draining)) return;
    const wordsRemain = this.level > 0 || doubled || snapshot.rxHigh > snapshot.rxLow;
    this.passOn(wordsRemain ? timing.lastAt : snapshot.before);
  }

  private timeRead(snapshot: StatusSnapshot, now: number): void {
    const { timing, queued } = this;
    const { line, pacing } = this.uart;
    const { wordMs } = pacing;
    const tookMs = now - snapshot.before;
    // The FIFO gains on us before the read, and during it if the line is the faster.
    const gained = (tookMs - Math.min(0.8 * queued.ms, queued.count * wordMs)) / wordMs;
    const mayHaveFilled = !holdsFarEnd(line) && snapshot.rxHigh + gained >= FIFO_WORDS;
    timing.surplus = mayHaveFilled ? Math.floor(snapshot.rxHigh + tookMs / wordMs - FIFO_WORDS) : undefined;
    timing.heldUp = now - snapshot.after > pacing.readMs + 2 * queued.ms + wordMs;
    timing.firstAt = this.firstAt;
    timing.lastAt = Math.max(this.firstAt, this.lastAt - this.level * wordMs);
  }

  private pollMs(interrupts: boolean): number {
    const { pacing } = this.uart;
    if (this.state === 'idle') return interrupts ? pacing.safetyMs : pacing.pollMs;
    const fillMs = Math.max(this.highWater - this.level, 0) * pacing.wordMs;
    return Math.min(fillMs, this.state === 'streaming' ? pacing.streamMs : pacing.watchMs);
  }

  /** Everything that had arrived by `time` has been read. */
  private passOn(time: number): void {
    this.reader.collector.flush();
    this.heardAt = time;
    this.listener.heard(time);
  }

  /** The state while words keep coming. */
  private get arriving(): State {
    return this.streamReads >= STREAM_READS ? 'streaming' : 'filling';
  }

  /** All of the FIFO can be read: nothing more is arriving. */
  private get whole(): boolean {
    const { expected } = this.listener;
    return this.state === 'quiet' || this.draining || (expected > 0 && this.level >= expected);
  }

  /** Long messages are read early from their start, if a doubled byte would be seen. */
  private get expectsStream(): boolean {
    return this.lastWasLong && this.uart.pacing.counted.burst > 0;
  }

  private get waiting(): boolean {
    return this.heldBack || this.state === 'confirming-silence';
  }

  private get heldBack(): boolean {
    return this.listener.behind && holdsFarEnd(this.uart.line);
  }

  /**
   * How many of the next words must be read singly, where each break needs its place. That can be slower than the
   * line, as with DMX. A break is signalled as it arrives, so then only the words around it are read so.
   */
  private wordsToPlace(count: number, { bus, cost }: Link, { before, after }: StatusSnapshot): number {
    const { line, pacing } = this.uart;
    if (!line.exactErrors || this.listener.expected) return 0;
    const ampleTime = this.state === 'quiet' || this.draining || 3 * cost.flaggedWordMs < pacing.wordMs;
    // A break that came between the snapshot's flags and its level must be the one word that is left in the FIFO.
    const unsure = !bus.batchesReads || after - before > pacing.readMs + pacing.wordMs;
    return ampleTime || unsure ? count : Math.min(count, this.reader.doubtedWords);
  }

  /** Word by word, with each word's flags: where that costs little, and where it is needed and loses nothing. */
  private readsSingly(count: number, flaggedWordMs: number, besideStream: boolean): boolean {
    const { line, pacing } = this.uart;
    const quiet = this.state === 'quiet';
    const almostFree = count === 1 || 32 * flaggedWordMs < pacing.wordMs;
    if (line.multidrop || almostFree) return true;
    // A reply's own checksum finds its errors.
    if (this.listener.expected) return false;
    if (quiet && count * flaggedWordMs <= UNNOTICED_MS) return true;
    const doubted = this.reader.doubtedWords > 0;
    if (!doubted && line.parity === 'none') return false;
    if (quiet || holdsFarEnd(line) || 4 * flaggedWordMs < pacing.wordMs) return true;
    // There is time to read one stream so, but not two.
    if (besideStream && !doubted) return false;
    return !pacing.spins && flaggedWordMs < pacing.wordMs && this.level < this.highWater + 24;
  }
}
