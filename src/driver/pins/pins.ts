import { readNow } from '../../bus/register-bus';
import { compileTimer, type Divisor, type OutputSettings, type PinSettings } from '../../chip';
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

/** Why an output has taken its safe level: no input in time, a silent client, a fault of the chip, or a new service. */
export type SafeCause = 'watchdog' | 'blocked' | 'fault' | 'restart';

/** How an output with a safe level goes on when it is claimed again: as it was parked, or at that level for this cause. */
export type PinHistory = 'parked' | SafeCause;

/** An output takes its safe level once its client has given no sign of life for so long. */
export const BLOCKED_MS = 10_000;

const bitOf = ({ pin }: PinSettings) => 1 << (pin & 3);

export interface PinListener {
  /** An input's level has changed, after debouncing. */
  input(level: Level, edgeAt: number): void;
  /** An input has had an edge, but was back at its level when it was read. */
  swallowed?(): void;
  /** The pin has been set up or refused, or has taken its safe level. */
  changed(): void;
}

/** One GPIO that somebody has claimed. What it holds here is restored after a fault, unless it has a safe level. */
export class Pin {
  level?: Level;
  frequency: number;
  actualHz = 0;
  running = false;
  /** The chip has been told to drive it. */
  driven = false;
  refusal?: Max3109Error;
  sampleAt = Infinity;
  /** When the first edge since the last sample was seen. */
  edgeAt?: number;
  /** Set from taking the safe level until the next input. */
  safe?: SafeCause;
  inputAt: number;

  /** `aliveAt` is the client's last sign of life. */
  constructor(
    public settings: PinSettings,
    public listener: PinListener,
    public aliveAt: number,
  ) {
    const { output } = this;
    this.level = output?.initial === 'keep' ? output.safeLevel : output?.initial;
    this.frequency = output?.frequency ?? 0;
    this.inputAt = aliveAt;
  }

  get bit(): number {
    return bitOf(this.settings);
  }

  get output(): OutputSettings | undefined {
    return this.settings.mode === 'input' ? undefined : this.settings;
  }

  /** When it is due to take its safe level. */
  get safeAt(): number {
    const { output } = this;
    if (output?.safeLevel === undefined || this.safe) return Infinity;
    return Math.min(this.aliveAt + BLOCKED_MS, this.inputAt + (output.watchdogMs || Infinity));
  }

  /** Does nothing without a safe level. The caller brings the level to the chip. */
  goSafe(cause: SafeCause): void {
    const level = this.output?.safeLevel;
    if (level === undefined) return;
    this.level = level;
    this.safe ??= cause;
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
  /** Outputs that have been given up, until `drive` has left them at their safe levels. By their bit. */
  readonly abandoned = new Map<number, OutputSettings>();
  private config = 0;
  private outputs = 0;

  constructor(private readonly registers: UartRegisters) {}

  get wakeAt(): number {
    let earliest = Infinity;
    for (const pin of this.pins) if (pin.running) earliest = Math.min(earliest, pin.sampleAt);
    return earliest;
  }

  get safeAt(): number {
    let earliest = Infinity;
    for (const pin of this.pins) earliest = Math.min(earliest, pin.safeAt);
    return earliest;
  }

  /** A pin that stops working when this UART's clock does. */
  get clocked(): Pin | undefined {
    return [...this.pins].find(({ settings }) => settings.mode !== 'push-pull' && settings.mode !== 'open-drain');
  }

  adopt({ bus }: Pick<Link, 'bus'>): void {
    const { index } = this.registers;
    this.config = readNow(bus, index, GPIOConfg.address);
    this.outputs = readNow(bus, index, GPIOData.address) & GPIOData.GPODat;
    this.registers.clockToGpio = !!(readNow(bus, index, TxSynch.address) & TxSynch.CLKtoGPIO);
  }

  /** Sets directions and levels. It needs no clock, so outputs come back before anything else after a fault. */
  drive({ bus }: Pick<Link, 'bus'>): void {
    const { registers } = this;
    const { index } = registers;
    const clockedBefore = registers.clockToGpio;
    let inputs = 0;
    for (const [bit, { mode, safeLevel }] of this.abandoned) this.planOutput(bit, mode, safeLevel);
    for (const pin of this.pins) {
      const { bit, settings } = pin;
      const { mode } = settings;
      if (mode === 'input') {
        inputs |= bit;
        this.config &= ~(bit | (bit << 4));
      } else {
        // The chip has reset while no driver watched it, as in a deploy that opens it anew.
        if (pin.driven && !(this.config & bit)) pin.goSafe('fault');
        pin.driven = true;
        this.planOutput(bit, mode, (pin.level ??= this.outputs & bit ? 1 : 0));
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
    this.abandoned.clear();
  }

  /** An output that nobody has any more is to rest at its safe level. One that another has taken over is left to that. */
  abandon(output: OutputSettings): void {
    const bit = bitOf(output);
    if (![...this.pins].some((pin) => pin.running && pin.bit === bit)) this.abandoned.set(bit, output);
  }

  /** Writes only the safe levels that are due, so it may come in the middle of any other work. */
  writeSafeLevels({ bus }: Link): void {
    for (const [bit, { safeLevel }] of this.abandoned) this.planLevel(bit, safeLevel);
    for (const { safe, bit, level } of this.pins) if (safe) this.planLevel(bit, level);
    bus.write(this.registers.index, GPIOData.address, this.outputs);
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

  /** A machine that a fault has stopped must not start again when the chip comes back. */
  stop(): void {
    for (const pin of this.pins) {
      pin.running = false;
      pin.goSafe('fault');
    }
  }

  /** With STSInt's change flags. After an edge it waits, samples, and reports a level that differs. */
  observe(link: Link, edges: number, now: number): void {
    for (const pin of this.pins) {
      if (pin.settings.mode !== 'input' || !pin.running) continue;
      if (edges & pin.bit) pin.sampleAt = Math.min(pin.sampleAt, (pin.edgeAt ??= now) + pin.settings.debounceMs);
      if (pin.sampleAt > now) continue;
      const { edgeAt } = pin;
      pin.sampleAt = Infinity;
      pin.edgeAt = undefined;
      const level = this.sample(link, pin);
      if (level !== pin.level) pin.listener.input((pin.level = level), edgeAt ?? now);
      else if (edgeAt !== undefined) pin.listener.swallowed?.();
    }
  }

  sample({ bus }: Link, pin: Pin): Level {
    const at = bus.read(this.registers.index, GPIOData.address);
    this.registers.runVerified(bus);
    return bus.data[at] & (pin.bit << 4) ? 1 : 0;
  }

  setLevel({ bus, clock }: Link, pin: Pin, level: Level): void {
    const outputs = level ? this.outputs | pin.bit : this.outputs & ~pin.bit;
    bus.write(this.registers.index, GPIOData.address, outputs);
    this.registers.runVerified(bus);
    this.outputs = outputs;
    pin.level = level;
    pin.safe = undefined;
    pin.inputAt = pin.aliveAt = clock.now();
  }

  /** Throws before anything is written if the timer cannot make the frequency. */
  checkFrequency(frequency: number, { referenceHz, divisor }: TimerClock): void {
    orThrow(compileTimer(frequency, referenceHz, divisor));
  }

  setFrequency(link: Link, pin: Pin, frequency: number, clock: TimerClock): void {
    this.startTimer(link, pin, clock, frequency);
    pin.running = true;
  }

  private planOutput(bit: number, mode: OutputSettings['mode'], level: Level | undefined): void {
    this.config = (this.config & ~(bit << 4)) | bit | (mode === 'open-drain' ? bit << 4 : 0);
    this.planLevel(bit, level);
  }

  private planLevel(bit: number, level: Level | undefined): void {
    this.outputs = level ? this.outputs | bit : this.outputs & ~bit;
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
