import { FIFO_WORDS, ISR } from '../../chip/registers';
import { holdsFarEnd, type Pacing } from '../poll/pacing';
import type { StatusSnapshot } from '../poll/status-snapshot';
import type { LineConfig, Link, Procedure, Transmission } from '../types';
import type { UartRegisters } from '../uart-registers';
import type { TxProgress } from './tx-progress';

export interface LoadedUart {
  readonly link: Link;
  readonly line: LineConfig;
  readonly pacing: Pacing;
  readonly registers: UartRegisters;
}

/** The FIFO is topped up once it has this much room, which leaves the rest to cover a late wake-up. */
const REFILL_WORDS = 32;

/**
 * Decides when and how much to load, so that erratum E1 takes no word, and notices if it does. A running transmitter
 * is held and topped up. On a chip that loses words even so, or cannot be held, only an idle one is loaded.
 */
export class Loader {
  /** A single word was loaded unheld, and has yet to be seen leaving the FIFO. */
  private unproven = false;

  constructor(
    private readonly uart: LoadedUart,
    private readonly progress: TxProgress,
  ) {}

  /** When to look again, after a load that has not finished its message. */
  refillAt(message: Transmission): number {
    const { progress } = this;
    if (this.waitsForIdle(message)) return progress.whenFinished(progress.loaded);
    return progress.whenLevel(FIFO_WORDS - Math.min(REFILL_WORDS, this.piece(message)));
  }

  /** Waits until `wanted` words are worth loading, and gives the number that may be. */
  *room(wanted: number, message: Transmission): Procedure<number> {
    const { progress } = this;
    if (this.waitsForIdle(message)) yield* this.drain();
    if (!this.uart.registers.canHold) return 1;
    const piece = this.piece(message);
    const level = FIFO_WORDS - Math.min(wanted, REFILL_WORDS, piece);
    while (progress.level > level) yield progress.whenLevel(level);
    // Holding an idle transmitter leaves no gap.
    return progress.idle ? FIFO_WORDS : Math.min(FIFO_WORDS - progress.level, piece);
  }

  *drain(): Procedure {
    while (!this.progress.idle) yield this.progress.whenFinished(this.progress.loaded);
  }

  /** Returns how many of the words were lost. */
  load(words: Buffer, length: number, message: Transmission, handBack = false): number {
    if (!length) return 0;
    const { link, registers } = this.uart;
    const mayBeSending = !this.progress.idle || this.sendsFlow;
    const counted = mayBeSending && registers.canHold && this.counts(message);
    const lost = registers.load(link.bus, words, length, handBack, counted);
    this.unproven = !registers.canHold && this.sendsFlow;
    if (lost) {
      // A reset would look the same.
      registers.runVerified(link.bus);
      registers.findings.losesAtWordEnd = true;
    }
    this.progress.add(length - lost, link.clock.now());
    return lost;
  }

  /** After the progress has seen the snapshot. Returns whether the last word loaded has turned out lost. */
  observe({ isr }: StatusSnapshot): boolean {
    if (isr & ISR.TFifoEmptyInt) this.unproven = false;
    if (!this.unproven || !this.progress.idle) return false;
    this.unproven = false;
    return true;
  }

  clear(): void {
    this.unproven = false;
  }

  /** An XON or XOFF of the chip's own can be on the line at any time. */
  private get sendsFlow(): boolean {
    return this.uart.line.flow === 'xonxoff' && holdsFarEnd(this.uart.line);
  }

  /** On I2C a count splits the hold into three system calls. A frame that its receiver checks fears that gap more. */
  private counts({ confirmed }: Transmission): boolean {
    return !confirmed || this.uart.link.bus.batchesReads;
  }

  /** A gap would spoil a checked frame for certain, and a lost word does so only now and then. */
  private waitsForIdle(message: Transmission): boolean {
    const { registers } = this.uart;
    return !registers.canHold || (registers.findings.losesAtWordEnd && !message.confirmed);
  }

  private piece(message: Transmission): number {
    return this.counts(message) ? this.uart.pacing.countedPiece : this.uart.pacing.piece;
  }
}
