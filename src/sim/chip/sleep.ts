import { MODE1, STSInt } from '../../chip/registers';
import { Timer, type VirtualClock } from '../virtual-clock';
import type { UartParts } from './parts';

const IDLE_WORDS = 65_536;

/** Forced and automatic sleep of one UART (p. 26 and 27). */
export class Sleep {
  asleep = false;
  private forced = false;
  private automatic = false;
  private dozing = false;
  private activeAt = 0;
  private readonly idle: Timer;

  constructor(
    private readonly clock: VirtualClock,
    private readonly uart: UartParts,
  ) {
    this.idle = new Timer(clock, () => this.check());
  }

  /** A write to MODE1. */
  setMode(mode1: number): void {
    const automatic = (mode1 & MODE1.AutoSleep) !== 0;
    this.forced = (mode1 & MODE1.ForcedSleep) !== 0;
    if (automatic !== this.automatic) {
      this.automatic = automatic;
      this.dozing = false;
      this.touch();
      this.arm();
    }
    this.apply();
  }

  /** Restarts the count of idle words. The timer is left to find that out, which is cheaper than moving it. */
  touch(): void {
    if (this.automatic) this.activeAt = this.clock.now();
  }

  /** Activity on RX, CTS or a GPIO. */
  wake(): void {
    this.touch();
    if (!this.dozing) return;
    this.dozing = false;
    this.arm();
    this.apply();
  }

  /** Sets the timer for the word length in force. */
  arm(): void {
    if (this.automatic && !this.dozing) this.idle.at(this.dueAt());
    else this.idle.cancel();
  }

  private dueAt(): number {
    return this.activeAt + IDLE_WORDS * this.uart.config.rxLine.wordMs;
  }

  private check(): void {
    const { receiver, transmitter, interrupts, config } = this.uart;
    const hasWork = receiver.fifo.level > 0 || transmitter.fifo.level > 0 || transmitter.busy || interrupts.pending;
    if (hasWork || config.baud === 0) this.touch();
    this.dozing = this.dueAt() <= this.clock.now();
    this.arm();
    this.apply();
  }

  private apply(): void {
    const asleep = this.forced || this.dozing;
    if (asleep === this.asleep) return;
    this.asleep = asleep;
    const { status } = this.uart.interrupts;
    if (asleep) status.set(STSInt.SleepInt);
    else status.take(STSInt.SleepInt);
    this.uart.host.sleepChanged();
  }
}
