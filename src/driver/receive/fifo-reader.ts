import type { RegisterBus } from '../../bus/register-bus';
import { FIFO_WORDS, GPIOData, ISR, LSR, RHR } from '../../chip/registers';
import { Collector } from './collector';
import { checkSentinel } from '../lifecycle/faults';
import type { StatusSnapshot } from '../poll/status-snapshot';
import type { Counts, LineConfig, Received, WordError } from '../types';

/** ISR, the sentinel and LSR lie side by side. */
const CHECK_SPAN = LSR.address - ISR.address + 1;
const DAMAGE = LSR.RxNoise | LSR.RxBreak | LSR.FrameErr | LSR.RxParityErr;
/** Each word that erratum E2 doubles shifts those behind it, so a place in a moving FIFO is known only this well. */
const SLIP_WORDS = 32;

/** The words that may be the first after a loss. `slipping`: the FIFO moved while it was read, so it may lie further on. */
interface Gap {
  from: number;
  to: number;
  slipping: boolean;
  error: WordError;
}

const endOf = ({ to, slipping }: Gap) => to + (slipping ? SLIP_WORDS - 1 : 0);

/**
 * Takes words out of the receive FIFO, and pins each error and loss to the words that it touches. Positions count
 * the words read so far. LSR describes only the word last read, so a burst can tell that it held an error, not where.
 */
export class FifoReader {
  position = 0;
  /** Words before this position may be damaged: the chip has signalled an error that no read has placed. */
  doubtUntil = 0;
  readonly collector: Collector;
  private doubtPending = false;
  private gaps: Gap[] = [];
  /** On one reading of the datasheet, an error flag left in LSR keeps an overrun from reaching ISR. */
  private flagLeft = false;
  private justRead = false;
  private count = 0;
  private singly = false;
  private checkBefore = -1;
  private words = 0;
  private pins = -1;
  private checkAfter = 0;

  constructor(
    private readonly counts: Counts,
    deliver: (chunk: Received) => void,
  ) {
    this.collector = new Collector(deliver);
  }

  note(snapshot: StatusSnapshot, lsr: number): void {
    if (lsr & LSR.RxOverrun) this.overran();
    const end = this.position + snapshot.rxHigh;
    for (const gap of this.gaps) if (this.justRead && end > gap.from) gap.slipping = true;
    this.flagLeft = (lsr & DAMAGE) !== 0;
    // The datasheet can be read to signal an error as its word arrives, or as it is read. This covers the first.
    if (this.doubtPending || snapshot.isr & ISR.LSRErrInt || snapshot.special) this.doubtUntil = end + SLIP_WORDS;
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

  queue(bus: RegisterBus, { index }: StatusSnapshot, line: LineConfig, count: number, singly: boolean): void {
    this.count = count;
    this.singly = singly;
    // Reading RHR clears the overrun flag, and a late wake-up may have come since the look.
    this.checkBefore = bus.batchesReads ? bus.read(index, ISR.address, CHECK_SPAN) : -1;
    this.words = bus.read(index, RHR.address, singly ? 1 : count);
    for (let i = 0; singly && i < count; i++) {
      if (i) bus.read(index, RHR.address);
      bus.read(index, LSR.address);
    }
    this.pins = line.stationFromPins ? bus.read(index, GPIOData.address) : -1;
    this.checkAfter = bus.read(index, ISR.address, 2);
  }

  /** An empty FIFO reads as noise after a reset, so nothing of a batch is used before this has passed. */
  verify(data: Buffer, snapshot: StatusSnapshot): void {
    checkSentinel(data[this.checkAfter + 1], snapshot.sentinel);
  }

  /**
   * After the batch has run. `surplus` is given if it ran so late that an overrun could have passed unseen: the most
   * words that can have been read before that.
   */
  collect(
    data: Buffer,
    snapshot: StatusSnapshot,
    line: LineConfig,
    firstAt: number,
    lastAt: number,
    surplus?: number,
  ): void {
    const { count, checkBefore } = this;
    const isrBefore = checkBefore < 0 ? 0 : data[checkBefore];
    const isrAfter = data[this.checkAfter];
    if (checkBefore >= 0 && data[checkBefore + 2] & LSR.RxOverrun) this.overran();
    snapshot.carried |= (isrBefore | isrAfter) & ~ISR.LSRErrInt;
    const signalled = ((isrBefore | isrAfter) & ISR.LSRErrInt) !== 0;
    this.doubtPending = signalled;
    this.justRead = true;
    if (surplus !== undefined && (isrAfter & ISR.LSRErrInt || this.flagLeft)) {
      this.markGap(this.position + FIFO_WORDS, Math.min(surplus, count), 'line');
    }

    // A chip that filters on its station does not queue the address word.
    if (line.multidrop && line.station !== undefined) {
      this.collector.readdress(this.pins < 0 ? line.station : (line.station & 0xf0) | (data[this.pins] >> 4), false);
    }
    const mask = (1 << line.dataBits) - 1;
    if (this.singly) {
      const step = count > 1 ? (lastAt - firstAt) / (count - 1) : 0;
      for (let i = 0; i < count; i++) this.collectWord(data, this.words + 2 * i, line, mask, firstAt + i * step);
      return;
    }
    const doubted = signalled ? count : Math.min(count, this.doubtUntil - this.position);
    if (doubted > 0) {
      this.collector.mark('line', 0, doubted);
      this.counts.lineErrors++;
    }
    this.placeGaps(count);
    this.collector.add(data, this.words, count, mask, firstAt, lastAt);
    this.counts.rxBytes += count;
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
