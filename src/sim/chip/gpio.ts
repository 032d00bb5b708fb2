import { GPIOConfg, GPIOData, TIMER1, TIMER2, TxSynch } from '../../chip/registers';
import type { ClockTree } from './clock-tree';
import type { UartParts } from './parts';

export type Drive = 0 | 1 | 'z';

const PINS = 8;
const CLOCK_PIN = 0;
const TIMER_PIN = 1;

/** The eight GPIO pins, four to a UART. */
export class Gpio {
  readonly levels = new Array<number>(PINS).fill(0);
  readonly edges = new Array<number>(PINS).fill(0);
  private readonly outside = new Array<Drive>(PINS).fill('z');
  /** The levels as last clocked in, one bit a pin. */
  private sampled = 0;

  constructor(
    private readonly uarts: readonly UartParts[],
    private readonly clocks: ClockTree,
    private readonly crossed: boolean,
  ) {}

  inputs(uart: number): number {
    return (this.sampled >> (4 * uart)) & 0x0f;
  }

  drive(pin: number, level: Drive): void {
    this.outside[pin] = level;
    this.update();
  }

  /** The square wave on a pin. Its edges are not simulated: at up to 96 MHz they would be all that runs. */
  frequencyHz(pin: number): number {
    if (!this.isOutput(pin)) return 0;
    const { registers: r, config, sleep } = this.uarts[pin >> 2];
    if (pin % 4 === CLOCK_PIN && r[TxSynch.address] & TxSynch.CLKtoGPIO) {
      return sleep.asleep ? 0 : this.clocks.referenceHz;
    }
    const count = ((r[TIMER2.address] & TIMER2.Timer) << 8) | r[TIMER1.address];
    const runs = pin % 4 === TIMER_PIN && r[TIMER2.address] & TIMER2.TmrToGPIO && count > 0;
    return runs ? config.samplingHz / (1024 * count) : 0;
  }

  update(): void {
    for (let pin = 0; pin < PINS; pin++) {
      const level = this.resolve(pin);
      if (level === this.levels[pin]) continue;
      this.levels[pin] = level;
      this.edges[pin]++;
      if (!this.isOutput(pin)) this.uarts[pin >> 2].sleep.wake();
    }
    // Outputs work without a clock, but inputs freeze.
    for (let pin = 0; pin < PINS; pin++) if (this.clocks.referenceHz > 0 || this.isOutput(pin)) this.sample(pin);
  }

  private sample(pin: number): void {
    if (((this.sampled >> pin) & 1) === this.levels[pin]) return;
    this.sampled ^= 1 << pin;
    const { status } = this.uarts[pin >> 2].interrupts;
    // The enable bit also switches on the detection itself (p. 36).
    if (!this.isOutput(pin)) status.set(status.enabled & (1 << (pin % 4)));
  }

  private isOutput(pin: number): boolean {
    return (this.uarts[pin >> 2].registers[GPIOConfg.address] & (1 << (pin % 4))) !== 0;
  }

  private output(pin: number): Drive {
    if (!this.isOutput(pin)) return 'z';
    const r = this.uarts[pin >> 2].registers;
    if (!(r[GPIOData.address] & (1 << (pin % 4)))) return 0;
    return r[GPIOConfg.address] & (0x10 << (pin % 4)) ? 'z' : 1;
  }

  /** The chip's outputs outrank the outside, and an undriven pin rests on its weak pull-down. */
  private resolve(pin: number): number {
    const twin = this.crossed ? pin ^ 4 : pin;
    const drivers = [this.output(pin), this.output(twin), this.outside[pin], this.outside[twin]];
    return drivers.find((drive) => drive !== 'z') ?? 0;
  }
}
