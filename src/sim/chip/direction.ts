import { Timer, type VirtualClock } from '../virtual-clock';
import type { UartParts } from './parts';

/** RS-485 direction control: the setup time before a message and the hold time after it. */
export class Direction {
  /** Whether it wants RTS high. */
  on = false;
  private readonly setup: Timer;
  private readonly hold: Timer;

  constructor(
    clock: VirtualClock,
    private readonly uart: UartParts,
  ) {
    this.setup = new Timer(clock, () => uart.transmitter.run());
    this.hold = new Timer(clock, () => this.switch(false));
  }

  /** Echo suppression covers both delays, and the hold time even without direction control. */
  get guarding(): boolean {
    return this.setup.armed || this.hold.armed;
  }

  /** There is data. Returns whether its start bit may begin. */
  claim(): boolean {
    const { directionControl, setupBits, txLine } = this.uart.config;
    this.hold.cancel();
    if (directionControl && !this.on) {
      if (setupBits > 0) this.setup.after(setupBits * txLine.bitMs);
      this.switch(true);
    }
    return !this.setup.armed;
  }

  /** There is no more data. */
  release(): void {
    const { holdBits, txLine } = this.uart.config;
    this.setup.cancel();
    if (holdBits > 0) this.hold.after(holdBits * txLine.bitMs);
    else this.switch(false);
  }

  /** Follows a change of settings, or a flush. */
  configure(hasData: boolean): void {
    if (!this.uart.config.directionControl) {
      this.setup.cancel();
      this.on = false;
    } else if (this.uart.transmitter.sending) {
      this.on = true;
    } else if (this.on && !hasData && !this.hold.armed) {
      this.release();
    }
  }

  reset(): void {
    this.setup.cancel();
    this.hold.cancel();
    this.on = false;
  }

  private switch(on: boolean): void {
    if (on === this.on) return;
    this.on = on;
    this.uart.handshake.update();
  }
}
