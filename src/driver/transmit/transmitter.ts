import { HELD_BREAK_MS, Max3109Error } from '../../common';
import { Queue } from '../../common/queue';
import { FIFO_WORDS } from '../../chip/registers';
import { obeysFarEnd } from '../poll/pacing';
import type { StatusSnapshot } from '../poll/status-snapshot';
import type { Discards } from './discards';
import { type LoadedUart, Loader } from './loader';
import { TxProgress } from './tx-progress';
import { type Counts, type Procedure, sleep, type Transmission } from '../types';

interface Owner extends LoadedUart {
  readonly holdMs: number;
  readonly counts: Counts;
  readonly asleep: boolean;
}

const wordLost = () =>
  new Max3109Error(
    'BYTE_LOST',
    'The chip lost a byte of this message as it was loaded (erratum E1), and the rest has left. Send it again: ' +
      'from now on this chip is loaded only while its transmitter is idle.',
  );
const cannotWait = () =>
  new Max3109Error(
    'CONFLICT',
    'This chip cannot hold a message for a trigger under XON/XOFF. Use RTS/CTS, or leave trigger out.',
  );

/** The datasheet gives no time for the clock to start after a sleep; Linux waits this long. */
const WAKE_MS = 50;

/** Sends messages in order, and ends each when its last stop bit has left. */
export class Transmitter {
  /** No further message is begun. */
  paused = false;
  private readonly progress: TxProgress;
  private readonly loader: Loader;
  private readonly spoilt = new WeakSet<Transmission>();
  private readonly waiting = new Queue<Transmission>();
  private readonly leaving = new Queue<{ message: Transmission; end: number }>();
  private readonly scratch = Buffer.alloc(FIFO_WORDS);
  /** The message being loaded, and how much of it has been. */
  private current?: Transmission;
  private offset = 0;
  private procedure?: Procedure;
  private resumeAt = 0;
  private trigger: 'none' | 'armed' | 'fired' = 'none';

  constructor(
    private readonly uart: Owner,
    private readonly discards: Discards,
  ) {
    this.progress = new TxProgress(uart);
    this.loader = new Loader(uart, this.progress);
  }

  /** Nothing is under way on the line. */
  get resting(): boolean {
    return !this.procedure && !this.leaving.size;
  }

  get idle(): boolean {
    return this.resting && !this.waiting.size;
  }

  get armed(): boolean {
    return this.trigger === 'armed';
  }

  /** Words wait that nothing holds back, yet none leaves. */
  get stuck(): boolean {
    const { line, pacing } = this.uart;
    return !obeysFarEnd(line) && !this.armed && this.progress.stalledMs > 500 + 8 * pacing.wordMs;
  }

  /** For how long the far end has let no word leave. */
  get heldMs(): number {
    return obeysFarEnd(this.uart.line) && !this.armed ? this.progress.stalledMs : 0;
  }

  /** Messages that have not left in full. */
  get queued(): number {
    return this.waiting.size + this.leaving.size + Number(this.current !== undefined);
  }

  get wakeAt(): number {
    const { first } = this.leaving;
    const endAt = first ? this.progress.whenFinished(first.end) : Infinity;
    return Math.min(endAt, this.procedure ? this.resumeAt : this.waiting.size && !this.paused ? 0 : Infinity);
  }

  send(message: Transmission): void {
    if (message.trigger !== undefined && !this.uart.registers.canHold) message.done(cannotWait());
    else this.waiting.push(message);
  }

  /** The trigger of the next message that is to be held for one, and is not in the FIFO yet. */
  get nextTrigger(): number | undefined {
    const unloaded = this.offset ? undefined : this.current?.trigger;
    return unloaded ?? this.waiting.find(({ trigger }) => trigger !== undefined)?.trigger;
  }

  firing(trigger: number): void {
    if (this.armed && this.current?.trigger === trigger) this.uart.registers.firing(this.uart.link.bus);
  }

  fired(trigger: number): void {
    if (!this.armed || this.current?.trigger !== trigger) return;
    this.trigger = 'fired';
    this.resumeAt = this.uart.link.clock.now() + (this.current.delayBits ?? 0) * this.uart.pacing.bitMs;
    this.progress.expectFrom(this.resumeAt);
  }

  observe(snapshot: StatusSnapshot): void {
    const { progress, leaving } = this;
    progress.observe(snapshot);
    if (this.loader.observe(snapshot)) this.spoil(progress.loaded - 1, 0);
    for (let head = leaving.first; head && head.end <= progress.finished; head = leaving.first) {
      leaving.shift();
      this.uart.counts.txBytes += head.message.bytes.length;
      if (this.spoilt.has(head.message)) head.message.done(wordLost());
      else head.message.done(head.message.bytes.length ? progress.endOf(head.end) : snapshot.after);
    }
  }

  /** Does one load at most, so that receiving gets its turn on a slow bus. */
  work(): void {
    const next = this.waiting.first;
    if (!this.procedure && next && !this.paused) this.procedure = this.runsOn(next) ? this.stream() : this.sendAlone();
    const step = this.procedure?.next();
    if (step?.done) this.procedure = undefined;
    else if (step) this.resumeAt = step.value;
  }

  /**
   * Fails the messages that pass `test` and have not begun. Returns whether those that have begun are to be cut, which
   * they are not for the sake of one whose last bytes only wait in the FIFO ahead of another's.
   */
  recall(test: (message: Transmission) => boolean, error: Max3109Error): boolean {
    this.discards.add(this.waiting.take(test), error);
    if (this.current) return test(this.current);
    return this.leaving.size > 0 && !this.leaving.find(({ message }) => !test(message));
  }

  /** Fails every message. The caller empties the FIFO, if the chip is still there. */
  abort(error: Max3109Error): void {
    const untouched = this.waiting.take();
    this.cut(error);
    this.discards.add(untouched, error);
  }

  /** As `abort`, for the messages that have begun. */
  cut(error: Max3109Error): void {
    const begun = [...this.leaving.take().map(({ message }) => message), ...(this.current ? [this.current] : [])];
    this.procedure = this.current = undefined;
    this.trigger = 'none';
    this.progress.clear();
    this.loader.clear();
    const partly = new Max3109Error(error.code, `${error.message} Part or all of this message may have left.`);
    for (const message of begun) message.done(partly);
  }

  /** Whether it can follow another message in the FIFO. On RS-485 each gets its own enabling of the driver. */
  private runsOn({ address, breakMs, trigger }: Transmission): boolean {
    return !this.uart.line.rs485 && address === undefined && !breakMs && trigger === undefined;
  }

  private begin(): Transmission | undefined {
    this.offset = 0;
    return (this.current = this.waiting.shift());
  }

  private end(message: Transmission, unloaded = 0): void {
    this.leaving.push({ message, end: this.progress.loaded + unloaded });
    this.current = undefined;
  }

  private copyOut(message: Transmission, at: number, room: number): number {
    const count = message.bytes.copy(this.scratch, at, this.offset, this.offset + room - at);
    this.offset += count;
    return count;
  }

  /** Plain messages, back to back and several to a load. */
  private *stream(): Procedure {
    let message = this.begin();
    yield* this.wake();
    while (message) {
      const first = message;
      const room = yield* this.loader.room(this.waiting.size ? FIFO_WORDS : first.bytes.length - this.offset, first);
      let length = 0;
      while (message && length < room) {
        length += this.copyOut(message, length, room);
        if (this.offset < message.bytes.length) break;
        this.end(message, length);
        const next = this.waiting.first;
        message =
          next && !this.paused && this.runsOn(next) && !next.confirmed === !first.confirmed ? this.begin() : undefined;
      }
      this.load(length, first);
      if (message) yield this.loader.refillAt(message);
    }
  }

  private *sendAlone(): Procedure {
    const message = this.begin() as Transmission;
    const { bytes, address, breakMs, trigger } = message;
    yield* this.loader.drain();
    yield* this.wake();
    const { link, line, pacing, registers } = this.uart;
    const { bus, clock } = link;
    // The chip does not enable the RS-485 driver for a break, and would release it between an address and its data.
    // Data is always left to the chip, which lets go of the bus even if this process dies.
    let byHand = line.rs485 && (address !== undefined || !!breakMs);
    if (byHand) {
      registers.driveByHand(bus, true);
      bus.run();
      yield* sleep(clock, line.setupBits * pacing.bitMs);
    }
    if (breakMs) yield* this.sendBreak(breakMs, message.breakHeld);
    if (address !== undefined) yield* this.sendAddress(message, address);
    if (trigger !== undefined) yield* this.holdForTrigger(message, trigger);
    while (this.offset < bytes.length) {
      const length = this.copyOut(message, 0, yield* this.loader.room(bytes.length - this.offset, message));
      this.load(length, message, byHand);
      byHand = false;
      if (this.offset < bytes.length) yield this.loader.refillAt(message);
    }
    if (byHand) {
      registers.driveByHand(bus, false);
      bus.run();
    }
    this.end(message);
  }

  private *sendBreak(ms: number, isHeld?: () => boolean): Procedure {
    const { link, line, pacing, registers } = this.uart;
    for (const on of [true, false]) {
      registers.setBreak(link.bus, on);
      link.bus.run();
      // Only a low that outlasts a word is a break, and the next start bit needs a high before it.
      yield* sleep(link.clock, on ? Math.max(ms, 2 * pacing.wordMs) : Math.max(line.markMs, 2 * pacing.bitMs));
      while (on && isHeld?.()) yield* sleep(link.clock, HELD_BREAK_MS);
    }
  }

  private *sendAddress(message: Transmission, address: number): Procedure {
    const { link, registers } = this.uart;
    registers.markAddress(link.bus, true);
    this.scratch[0] = address;
    this.load(1, message);
    yield* this.loader.drain();
    registers.markAddress(link.bus, false);
    link.bus.run();
  }

  private *holdForTrigger(message: Transmission, trigger: number): Procedure {
    const { link, registers, pacing } = this.uart;
    const length = this.copyOut(message, 0, FIFO_WORDS);
    registers.arm(link.bus, trigger, message.delayBits ?? 0, this.scratch, length);
    link.bus.run();
    this.progress.add(length, link.clock.now());
    this.trigger = 'armed';
    while (this.armed) yield Infinity;
    const dueAt = this.resumeAt + pacing.wordMs;
    while (this.progress.level === length) yield Math.max(dueAt, this.progress.whenLevel(length - 1));
    this.trigger = 'none';
    registers.disarm(link.bus);
    link.bus.run();
  }

  /** Whether a write to THR ends an auto sleep is not documented. */
  private *wake(): Procedure {
    if (!this.uart.asleep) return;
    const { link, registers } = this.uart;
    registers.wake(link.bus);
    link.bus.run();
    yield* sleep(link.clock, WAKE_MS);
  }

  private load(length: number, message: Transmission, handBack = false): void {
    const from = this.progress.loaded;
    const lost = this.loader.load(this.scratch, length, message, handBack);
    if (lost) this.spoil(from, lost);
  }

  /** Which word was lost is unknown, so every message fails that has words after the first `from`. */
  private spoil(from: number, fewer: number): void {
    for (const entry of this.leaving.filter(({ end }) => end > from)) {
      this.spoilt.add(entry.message);
      entry.end = Math.max(from, entry.end - fewer);
    }
    if (this.current && this.offset) this.spoilt.add(this.current);
  }
}
