import * as registers from '../../chip/registers';
import { Timer } from '../virtual-clock';
import * as wire from '../wire/line';
import { type Listener, Sampler } from '../wire/sampler';
import type { World } from '../world';
import { Fifo } from './fifo';
import { Recogniser } from './recogniser';
import type { UartParts } from './parts';

const { ISR, LSR, SpclCharInt } = registers;
const { Mark } = wire;
const WORD_FLAGS = LSR.RxNoise | LSR.RxBreak | LSR.FrameErr | LSR.RxParityErr;

/** From the RX pin to RHR. The FIFO holds each word's byte, and its LSR flags above it. */
export class Receiver implements Listener {
  readonly fifo = new Fifo();
  /** The input for internal loopback. */
  readonly inner: Sampler;
  private readonly taps: Sampler[] = [];
  private readonly recogniser: Recogniser;
  private readonly timeout: Timer;
  private pushedAt = -Infinity;

  constructor(
    private readonly world: World,
    private readonly uart: UartParts,
  ) {
    this.recogniser = new Recogniser(uart, world.readings.has('special-pairs'));
    this.timeout = new Timer(world.clock, () => {
      if (uart.config.baud > 0) uart.interrupts.line.set(LSR.RTimeout);
    });
    this.inner = new Sampler(world.clock, {
      notice: () => this.listening(),
      accept: (word, line) => this.accept(word, line),
    });
    this.taps.push(this.inner);
  }

  /** An input for one more sender on the RX pin. */
  tap(): Sampler {
    const sampler = new Sampler(this.world.clock, this);
    this.taps.push(sampler);
    return sampler;
  }

  notice(): wire.Line | null {
    if (this.uart.config.loopback) return null;
    // Asked first, since the word that ends auto sleep began without a clock and is lost.
    const line = this.listening();
    this.uart.sleep.wake();
    return line;
  }

  accept(word: number, line: wire.Line): void {
    const { uart } = this;
    const { config } = uart;
    if (this.deaf()) return;
    const byte = word & line.dataMask;
    const isAddress = config.multidrop && (word & line.slot) !== 0;
    let flags = 0;
    if (word & Mark.break) flags |= LSR.RxBreak;
    else if (config.multidrop ? isAddress : line.hasParityError(word)) flags |= LSR.RxParityErr;
    if (word & Mark.badStop) flags |= LSR.FrameErr;
    if (word & Mark.noise && config.flagsNoise) flags |= LSR.RxNoise;

    if (!config.loopback) this.world.log.add(uart.index, 'R', isAddress ? byte | 0x100 : byte);
    if (flags & LSR.RxBreak) uart.interrupts.special.set(SpclCharInt.BREAKInt);
    if (this.recogniser.admits(byte, isAddress, (flags & ~LSR.RxNoise) !== 0)) this.push(byte, flags);
  }

  /** A read of RHR. */
  read(): number {
    const { uart, fifo, world } = this;
    const { config, interrupts } = uart;
    if (fifo.level === 0) {
      if (!uart.host.resetUnannounced) world.violate('rhrReadWhenEmpty');
      return world.random.byte();
    }
    const doubled = this.race() !== 0; // E2
    const word = doubled ? fifo.peek() : fifo.pop();
    interrupts.line.bits = word >> 8;
    if (!world.alt) interrupts.line.announce(word >> 8);
    this.restartTimeout();
    if (doubled) {
      uart.counters.duplicated++;
      return word & 0xff;
    }
    uart.counters.read++;
    if (fifo.level === 0 && !config.rxEmptyInverted) interrupts.raise(ISR.RxEmptyInt);
    if (fifo.level === config.rxTrigger - 1 && config.rxTriggerInverted) interrupts.raise(ISR.RxTrigInt);
    uart.sleep.touch();
    uart.handshake.levelChanged();
    return word & 0xff;
  }

  /** A read of RxFIFOLvl. */
  readLevel(): number {
    const step = this.race();
    return step === 0 ? this.fifo.level : this.fifo.tornLevel(step, this.world, this.uart.counters);
  }

  restartTimeout(): void {
    const { timeoutWords, rxLine } = this.uart.config;
    if (timeoutWords === 0 || this.fifo.level === 0) return this.timeout.cancel();
    // The extra sample lets a word that follows without a gap win against a time-out of one word.
    this.timeout.after(timeoutWords * rxLine.wordMs + rxLine.bitMs / 16);
  }

  flush(): void {
    this.fifo.level = 0;
    this.timeout.cancel();
    this.uart.interrupts.line.bits &= WORD_FLAGS;
  }

  reset(): void {
    this.flush();
    this.recogniser.reset();
    for (const tap of this.taps) tap.forget();
  }

  /** RxDisabl is looked at only as a word starts, so the current one is finished. */
  private listening(): wire.Line | null {
    const { baud, rxDisabled, rxLine } = this.uart.config;
    return baud > 0 && !rxDisabled ? rxLine : null;
  }

  private deaf(): boolean {
    const { config, transmitter } = this.uart;
    return config.baud === 0 || config.flushing || (config.suppressesEcho && transmitter.busy);
  }

  private push(byte: number, flags: number): void {
    const { uart, fifo, world } = this;
    const { config, interrupts } = uart;
    interrupts.line.bits &= ~LSR.RTimeout;
    if (fifo.full) {
      uart.counters.overruns++;
      interrupts.line.set(LSR.RxOverrun);
    } else {
      fifo.push(byte | (flags << 8));
      this.pushedAt = world.clock.now();
      uart.counters.received++;
      // On the other reading of p. 31 and 33, a bad word interrupts as it arrives, not as it is read.
      if (world.alt) interrupts.line.announce(flags);
      if (fifo.level === 1 && config.rxEmptyInverted) interrupts.raise(ISR.RxEmptyInt);
      if (fifo.level === config.rxTrigger && !config.rxTriggerInverted) interrupts.raise(ISR.RxTrigInt);
      uart.handshake.levelChanged();
    }
    this.restartTimeout();
  }

  /** The step from the FIFO's level to its value on the other side of an update that is too close, or 0. */
  private race(): number {
    const { raceMs, clock } = this.world;
    if (raceMs === 0) return 0;
    const now = clock.now();
    if (now - this.pushedAt < raceMs) return -1;
    if (this.fifo.full || this.deaf()) return 0;
    for (const tap of this.taps) if (tap.dueAt - now < raceMs) return 1;
    return 0;
  }
}
