import { STSInt } from '../../chip/registers';
import type { SimOptions } from '../types';
import type { World } from '../world';
import { ClockTree } from './clock-tree';
import { Gpio } from './gpio';
import type { UartHost } from './parts';
import { Uart } from './uart';

/** From power-up or the release of RST until the bus answers (p. 27). */
const START_UP_MS = 0.2;

/** The chip as a whole: what its UARTs share, its supply and its reset. */
export class Core implements UartHost {
  readonly uarts: Uart[];
  readonly clocks: ClockTree;
  readonly gpio: Gpio;
  extendedMap = false;
  resetUnannounced = false;
  onIrqChange: () => void = () => undefined;
  private powered = true;
  private rstHigh = true;
  private readyAt = -Infinity;

  constructor(
    private readonly world: World,
    options: SimOptions,
  ) {
    this.uarts = [0, 1].map((index) => new Uart(world, this, index));
    this.clocks = new ClockTree(world, options, () => this.clockChanged());
    this.gpio = new Gpio(this.uarts, this.clocks, options.wiring === 'cross');
  }

  /** Whether it answers on the bus. */
  get alive(): boolean {
    return this.world.clock.now() >= this.readyAt;
  }

  /** GlobalIRQ: a 0 for each UART that wants service. */
  get globalIrq(): number {
    return (this.uarts[0].interrupts.pending ? 0 : 1) | (this.uarts[1].interrupts.pending ? 0 : 2);
  }

  irqChanged(): void {
    this.onIrqChange();
  }

  sleepChanged(): void {
    this.clocks.setHalted(this.readyAt === Infinity || this.uarts.every((uart) => uart.sleep.asleep));
    this.clockChanged();
  }

  setPower(on: boolean): void {
    if (on === this.powered) return;
    this.powered = on;
    this.resetUnannounced = true;
    this.supplyChanged();
  }

  setRst(high: boolean): void {
    if (high === this.rstHigh) return;
    this.rstHigh = high;
    this.supplyChanged();
  }

  brownout(): void {
    this.resetUnannounced = true;
    this.supplyChanged();
  }

  reset(): void {
    this.extendedMap = false;
    for (const uart of this.uarts) uart.reset();
    this.clocks.reset();
    this.settleAfterReset(this.uarts);
  }

  /** MODE2[0]. The datasheet leaves open whether UART0 takes the shared clock registers with it (p. 28 and 39). */
  resetUart(uart: Uart): void {
    uart.reset();
    if (uart.index === 0 && !this.world.alt) this.clocks.reset();
    this.settleAfterReset([uart]);
  }

  /** Pins that move because of a reset leave no flags in what was reset. */
  private settleAfterReset(uarts: readonly Uart[]): void {
    for (const uart of uarts) uart.interrupts.reset();
    this.clockChanged();
  }

  private supplyChanged(): void {
    this.readyAt = this.powered && this.rstHigh ? this.world.clock.now() + START_UP_MS : Infinity;
    // RTS is high while RST is low (p. 15), which turns an RS-485 driver on.
    for (const uart of this.uarts) uart.handshake.override = !this.powered ? 'floating' : this.rstHigh ? null : 'high';
    this.reset();
    this.sleepChanged();
  }

  private clockChanged(): void {
    for (const uart of this.uarts) {
      const { status } = uart.interrupts;
      if (!this.clocks.ready) status.take(STSInt.ClkReady);
      else if (!(status.bits & STSInt.ClkReady)) status.set(STSInt.ClkReady);
      uart.configure();
    }
    this.gpio.update();
  }
}
