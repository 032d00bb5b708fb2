import { readNow } from '../../bus/register-bus';
import { compileTimer, type Divisor, type PinSettings } from '../../chip';
import { errorOf, type Max3109Error, orThrow } from '../../common';
import {
  BRGConfig,
  DIVLSB,
  DIVMSB,
  GPIOConfg,
  GPIOData,
  STSIntEn,
  TIMER1,
  TIMER2,
  TxSynch,
} from '../../chip/registers';
import type { Link } from '../types';
import type { UartRegisters } from '../uart-registers';

export type Level = 0 | 1;

export interface PinListener {
  /** An input's level has changed, after debouncing. */
  input(level: Level): void;
  /** The pin has been set up, or refused. */
  changed(): void;
}

/** One GPIO that somebody has claimed. What it holds here is restored after a fault. */
export class Pin {
  level?: Level;
  frequency: number;
  actualHz = 0;
  running = false;
  refusal?: Max3109Error;
  sampleAt = Infinity;

  constructor(
    readonly settings: PinSettings,
    readonly listener: PinListener,
  ) {
    const output = settings.mode === 'input' ? undefined : settings;
    this.level = output?.initial === 'keep' ? undefined : output?.initial;
    this.frequency = output?.frequency ?? 0;
  }

  get bit(): number {
    return 1 << (this.settings.pin & 3);
  }
}

/** What a UART's timer counts from. The divisor is undefined while the UART is not open. */
export interface TimerClock {
  referenceHz: number;
  divisor: Divisor | undefined;
}

/**
 * The four GPIOs of one UART. It starts from what the chip holds and never touches an unclaimed pin, so that a relay
 * stays as it is through a deploy.
 */
export class PinBank {
  readonly pins = new Set<Pin>();
  private config = 0;
  private outputs = 0;

  constructor(private readonly registers: UartRegisters) {}

  get wakeAt(): number {
    let earliest = Infinity;
    for (const pin of this.pins) if (pin.running) earliest = Math.min(earliest, pin.sampleAt);
    return earliest;
  }

  /** A pin that stops working when this UART's clock does. */
  get clocked(): Pin | undefined {
    return [...this.pins].find(({ settings }) => settings.mode !== 'push-pull' && settings.mode !== 'open-drain');
  }

  adopt({ bus }: Link): void {
    const { index } = this.registers;
    this.config = readNow(bus, index, GPIOConfg.address);
    this.outputs = readNow(bus, index, GPIOData.address) & GPIOData.GPODat;
    this.registers.clockToGpio = !!(readNow(bus, index, TxSynch.address) & TxSynch.CLKtoGPIO);
  }

  /** Sets directions and levels. It needs no clock, so outputs come back before anything else after a fault. */
  drive({ bus }: Link): void {
    const { registers } = this;
    const { index } = registers;
    const clockedBefore = registers.clockToGpio;
    let inputs = 0;
    for (const pin of this.pins) {
      const { bit, settings } = pin;
      const { mode } = settings;
      this.config &= ~(bit | (bit << 4));
      if (mode === 'input') inputs |= bit;
      else {
        this.config |= mode === 'open-drain' ? bit | (bit << 4) : bit;
        pin.level ??= this.outputs & bit ? 1 : 0;
        this.outputs = pin.level ? this.outputs | bit : this.outputs & ~bit;
      }
      if (bit === 1) registers.clockToGpio = mode === 'clock';
      if (bit === 2 && mode !== 'timer' && !pin.running) bus.write(index, TIMER2.address, 0);
    }
    // The level first, so that a new output never shows the old one.
    bus.write(index, GPIOData.address, this.outputs);
    bus.write(index, GPIOConfg.address, this.config);
    bus.write(index, STSIntEn.address, inputs);
    if (registers.clockToGpio !== clockedBefore) registers.writeClockOutput(bus);
    registers.watchesPins = inputs !== 0;
    registers.writeInterrupts(bus);
    bus.run();
  }

  /** Once the clock runs: starts the timer and reads the inputs. */
  start(link: Link, clock: TimerClock): void {
    for (const pin of this.pins) {
      const { mode } = pin.settings;
      if (mode === 'timer') this.startTimer(link, pin, clock);
      if (mode === 'clock') pin.actualHz = clock.referenceHz;
      if (mode === 'input' && pin.level === undefined) pin.level = this.sample(link, pin);
      // A change may have passed unseen.
      else if (mode === 'input') pin.sampleAt = Math.min(pin.sampleAt, link.clock.now());
      pin.running = !pin.refusal;
    }
  }

  stop(): void {
    for (const pin of this.pins) pin.running = false;
  }

  /** With STSInt's change flags. After an edge it waits, samples, and reports a level that differs. */
  observe(link: Link, edges: number, now: number): void {
    for (const pin of this.pins) {
      if (pin.settings.mode !== 'input' || !pin.running) continue;
      if (edges & pin.bit) pin.sampleAt = Math.min(pin.sampleAt, now + pin.settings.debounceMs);
      if (pin.sampleAt > now) continue;
      pin.sampleAt = Infinity;
      const level = this.sample(link, pin);
      if (level !== pin.level) pin.listener.input((pin.level = level));
    }
  }

  sample({ bus }: Link, pin: Pin): Level {
    const at = bus.read(this.registers.index, GPIOData.address);
    this.registers.runVerified(bus);
    return bus.data[at] & (pin.bit << 4) ? 1 : 0;
  }

  setLevel({ bus }: Link, pin: Pin, level: Level): void {
    const outputs = level ? this.outputs | pin.bit : this.outputs & ~pin.bit;
    bus.write(this.registers.index, GPIOData.address, outputs);
    this.registers.runVerified(bus);
    this.outputs = outputs;
    pin.level = level;
  }

  /** Throws before anything is written if the timer cannot make the frequency. */
  checkFrequency(frequency: number, { referenceHz, divisor }: TimerClock): void {
    orThrow(compileTimer(frequency, referenceHz, divisor));
  }

  setFrequency(link: Link, pin: Pin, frequency: number, clock: TimerClock): void {
    this.startTimer(link, pin, clock, frequency);
    pin.running = true;
  }

  private startTimer({ bus }: Link, pin: Pin, clock: TimerClock, frequency = pin.frequency): void {
    const timer = compileTimer(frequency, clock.referenceHz, clock.divisor);
    pin.refusal = timer.ok ? undefined : errorOf(timer.problems);
    const write = (address: number, value: number) => bus.write(this.registers.index, address, value);
    if (timer.ok && !clock.divisor) {
      const { sixteenths } = timer.value.divisor;
      write(BRGConfig.address, sixteenths & BRGConfig.FRACT);
      write(DIVLSB.address, (sixteenths >> 4) & 0xff);
      write(DIVMSB.address, sixteenths >> 12);
    }
    // No wave at all is better than one of the wrong frequency.
    const count = timer.ok ? timer.value.count : 0;
    write(TIMER1.address, count & 0xff);
    write(TIMER2.address, count ? TIMER2.TmrToGPIO | (count >> 8) : 0);
    this.registers.runVerified(bus);
    pin.frequency = frequency;
    pin.actualHz = timer.ok ? timer.value.actualHz : 0;
  }
}
