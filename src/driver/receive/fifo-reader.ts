import { FIFO_WORDS, GPIOData, ISR, LSR, SpclCharInt } from '../../chip/registers';
import { Collector } from './collector';
import { ErrorSignal } from './error-signal';
import { DAMAGE, FifoRead, FLAGS } from './fifo-read';
import { checkSentinel } from '../lifecycle/faults';
import type { Pacing } from '../poll/pacing';
import type { StatusSnapshot } from '../poll/status-snapshot';
import type { Counts, LineConfig, Link, Received, WordError } from '../types';

/** ISR, the sentinel and LSR lie side by side. */
const CHECK_SPAN = LSR.address - ISR.address + 1;
/** Each word that erratum E2 doubles shifts those behind it, so a place in a moving FIFO is known only this well. */
const SLIP_WORDS = 32;

/** The words that may be the first after a loss. `slipping`: the FIFO moved while it was read, so it may lie further on. */
interface Gap {
  from: number;
  to: number;
  slipping: boolean;
  error: WordError;
}

/** What the clock says of a read. */
export interface ReadTiming {
  /** When its first and last word had arrived. */
  firstAt: number;
  lastAt: number;
  /** It took a word's time longer than it should, so the host may have been interrupted between two accesses. */
  heldUp: boolean;
  /** If it ran so late that an overrun could have passed unseen: the most words that can have been read before that. */
  surplus: number | undefined;
}

const endOf = ({ to, slipping }: Gap) => to + (slipping ? SLIP_WORDS - 1 : 0);

/**
 * Takes words out of the receive FIFO, and pins each error and loss to the words that it touches. Positions count
 * the words read so far. LSR describes only the word last read, so a burst can tell that it held an error, not where.
 */
export class FifoReader {
  position = 0;
  /** Words before this position may be damaged: the chip has signalled an error that no read has placed. */
  private doubtUntil = 0;
  readonly collector: Collector;
  private doubtPending = false;
  private readonly signal = new ErrorSignal();
  private gaps: Gap[] = [];
  /** On one reading of the datasheet, an error flag left in LSR keeps an overrun from reaching ISR. */
  private flagLeft = false;
  private justRead = false;
  private count = 0;
  private readonly read = new FifoRead();
  private checkBefore = -1;
  private pins = -1;
  private checkAfter = 0;

  constructor(
    private readonly uart: { readonly line: LineConfig; readonly pacing: Pacing },
    private readonly counts: Counts,
    deliver: (chunk: Received) => void,
  ) {
    this.collector = new Collector(counts, deliver);
  }

  /** How many of the next words may be damaged. */
  get doubtedWords(): number {
    return Math.max(0, this.doubtUntil - this.position);
  }

  note(snapshot: StatusSnapshot, lsr: number): void {
    if (lsr & LSR.RxOverrun) this.overran();
    const end = this.position + snapshot.rxHigh;
    for (const gap of this.gaps) if (this.justRead && end > gap.from) gap.slipping = true;
    this.flagLeft = (lsr & DAMAGE) !== 0;
    // The datasheet can be read to signal an error as its word arrives, or as it is read. This covers the first.
    const signalled = snapshot.isr & ISR.LSRErrInt || snapshot.special & SpclCharInt.BREAKInt;
    if (snapshot.isr & ISR.SpCharInt && snapshot.special & SpclCharInt.BREAKInt && !(lsr & FLAGS))
      this.signal.breakArrived(this.doubtPending || (snapshot.isr & ISR.LSRErrInt) !== 0);
    if (this.doubtPending || signalled) this.doubtUntil = end + SLIP_WORDS;
    if (!snapshot.rxHigh) this.doubtUntil = this.position;
    this.doubtPending = this.justRead = false;
  }

  /** The FIFO was emptied behind our back. With `lost`, the next word is marked. */
  restart(lost: boolean): void {
    this.collector.flush();
    // The word that was lost may have been an address.
    if (lost) this.collector.readdress(undefined, false);
    const error = this.gaps[0]?.error ?? (lost ? 'line' : undefined);
    this.gaps = [];
    if (error) this.markGap(this.position, 0, error);
    this.doubtUntil = this.position;
    this.justRead = false;
  }

  forgetRestart(): boolean {
    const { length } = this.gaps;
    if (length) this.gaps = this.gaps.filter(({ from, error }) => from > this.position || error !== 'line');
    return this.gaps.length < length;
  }

  queue(link: Link, { index }: StatusSnapshot, count: number, singly: boolean): void {
    const { bus } = link;
    const { line, pacing } = this.uart;
    this.count = count;
    // Reading RHR clears the overrun flag, and a late wake-up may have come since the snapshot.
    this.checkBefore = bus.batchesReads ? bus.read(index, ISR.address, CHECK_SPAN) : -1;
    this.read.queue(link, index, count, singly, pacing.counted, pacing.wordMs);
    this.pins = line.stationFromPins ? bus.read(index, GPIOData.address) : -1;
    this.checkAfter = bus.read(index, ISR.address, 2);
  }

  /** An empty FIFO reads as noise after a reset, so nothing of a batch is used before this has passed. */
  verify(data: Buffer, snapshot: StatusSnapshot): void {
    checkSentinel(data[this.checkAfter + 1], snapshot.sentinel);
  }

  /** After the batch has run. Returns whether the read left words behind in the FIFO, having doubled them. */
  collect(data: Buffer, snapshot: StatusSnapshot, { firstAt, lastAt, heldUp, surplus }: ReadTiming): boolean {
    const { count, checkBefore, read, collector } = this;
    const { line } = this.uart;
    const isrBefore = checkBefore < 0 ? 0 : data[checkBefore];
    const isrAfter = data[this.checkAfter];
    if (checkBefore >= 0 && data[checkBefore + 2] & LSR.RxOverrun) this.overran();
    snapshot.carried |= (isrBefore | isrAfter) & ~ISR.LSRErrInt;
    const signalled = ((isrBefore | isrAfter) & ISR.LSRErrInt) !== 0;
    if (line.exactErrors && read.singly && checkBefore >= 0 && read.heldFreshError(data, data[checkBefore + 2]))
      this.signal.badWordRead(signalled);
    // Breaks are common on such a line, and doubting both sides of each would leave no time to read it.
    const comes = line.exactErrors ? this.signal.comes : undefined;
    this.doubtPending = signalled && !(comes === 'on reading' && read.singly && !(isrBefore & ISR.LSRErrInt));
    this.justRead = true;
    if (surplus !== undefined && (isrAfter & ISR.LSRErrInt || this.flagLeft)) {
      this.markGap(this.position + FIFO_WORDS, Math.min(surplus, count), 'line');
    }

    // A chip that filters on its station does not queue the address word.
    if (line.multidrop && line.station !== undefined) {
      this.collector.readdress(this.pins < 0 ? line.station : (line.station & 0xf0) | (data[this.pins] >> 4), false);
    }
    const mask = (1 << line.dataBits) - 1;
    const doubted = signalled && comes !== 'on arrival' ? count : Math.min(count, this.doubtedWords);
    if (doubted > 0 && !read.singly) {
      collector.mark('line', 0, doubted);
      this.counts.lineErrors++;
    }
    const stepMs = count > 1 ? (lastAt - firstAt) / (count - 1) : 0;
    let doubled = false;
    for (let i = 0, time = firstAt; i < read.length; i++) {
      const burst = read.bursts[i];
      const copies = burst.copies(data);
      if (burst.mayOpenWithCopy(data)) collector.suspect(1, 1, false);
      if (copies) collector.suspect(burst.count, copies, heldUp);
      doubled ||= copies > 0;
      if (read.singly) {
        for (let word = 0; word < burst.count; word++)
          this.collectWord(data, burst.words + 2 * word, line, mask, time + word * stepMs);
      } else {
        this.placeGaps(burst.count);
        collector.add(data, burst.words, burst.count, mask, time, time + (burst.count - 1) * stepMs);
        this.counts.rxBytes += burst.count;
      }
      time += burst.count * stepMs;
    }
    return doubled;
  }

  private collectWord(data: Buffer, at: number, line: LineConfig, mask: number, time: number): void {
    const { collector, counts } = this;
    let flags = data[at + 1] & DAMAGE;
    const isAddress = line.multidrop && (flags & (LSR.RxParityErr | LSR.RxBreak)) === LSR.RxParityErr;
    if (isAddress) collector.readdress(data[at], true);
    if (line.multidrop) flags &= ~LSR.RxParityErr;
    this.placeGaps(1);
    if (data[at + 1] & LSR.RxOverrun) this.overran();
    // A break also sets the other flags.
    if (flags & LSR.RxBreak) flags = LSR.RxBreak;
    if (flags & LSR.RxBreak) this.damaged('break', 'breaks');
    if (flags & LSR.RxParityErr) this.damaged('parity', 'parityErrors');
    if (flags & LSR.FrameErr) this.damaged('framing', 'framingErrors');
    if (flags & LSR.RxNoise) this.damaged('noise', 'noiseErrors');
    if (isAddress) return;
    collector.add(data, at, 1, mask, time, time);
    counts.rxBytes++;
  }

  private damaged(error: WordError, counter: keyof Counts): void {
    this.collector.mark(error);
    this.counts[counter]++;
  }

  /** Marks those of the next `count` words that follow a loss, and moves past them. */
  private placeGaps(count: number): void {
    const start = this.position;
    const end = (this.position += count);
    if (!this.gaps.length) return;
    for (const gap of this.gaps) {
      const first = Math.max(gap.from, start);
      if (first < end) this.collector.mark(gap.error, first - start, Math.min(endOf(gap), end) - first);
    }
    this.gaps = this.gaps.filter((gap) => endOf(gap) > end);
  }

  /** A full FIFO keeps its words and loses the newer ones. */
  private overran(): void {
    if (this.markGap(this.position + FIFO_WORDS, 0, 'overrun')) this.counts.overruns++;
  }

  /** The gap lies before the word at `from`, or up to `later` words on. Returns whether it is news. */
  private markGap(from: number, later: number, error: WordError): boolean {
    const to = from + later + 1;
    const known = this.gaps.find((gap) => gap.from === from && (gap.error === error || error === 'line'));
    if (known) known.to = Math.max(known.to, to);
    else this.gaps.push({ from, to, slipping: false, error });
    return !known;
  }
}
