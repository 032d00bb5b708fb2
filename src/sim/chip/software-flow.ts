import * as registers from '../../chip/registers';
import { FlowChars } from './config';
import type { UartParts } from './parts';

const { XON1, XON2, XOFF1, XOFF2 } = registers;

/** XON and XOFF, in both directions. */
export class SoftwareFlow {
  /** An XOFF has been received. */
  paused = false;
  /** A whole XOFF has left, and no whole XON since. */
  senderHalted = false;
  /** Whether the last flow character begun was an XOFF. */
  private saidOff = false;
  private secondHalfDue = false;
  private firstHalf: 'on' | 'off' | null = null;

  constructor(private readonly uart: UartParts) {}

  /** Whether a flow character waits to be sent. */
  get due(): boolean {
    return this.uart.config.sendsFlow !== 0 && (this.secondHalfDue || this.saidOff !== this.uart.handshake.congested);
  }

  next(): number {
    const { config, handshake, registers: r } = this.uart;
    const second = this.secondHalfDue || config.sendsFlow === FlowChars.second;
    if (!this.secondHalfDue) this.saidOff = handshake.congested;
    this.secondHalfDue = config.sendsFlow === FlowChars.both && !this.secondHalfDue;
    return r[(this.saidOff ? (second ? XOFF2 : XOFF1) : second ? XON2 : XON1).address];
  }

  /** A flow character has ended. */
  sent(): void {
    if (this.secondHalfDue) return;
    this.senderHalted = this.saidOff;
    this.uart.pins.flowChanged();
  }

  /** Returns whether the byte was flow control, which is not queued. Half a pair is dropped too. */
  receive(byte: number): boolean {
    const { obeysFlow, detectsSpecial } = this.uart.config;
    // With detection on, the second characters are special ones, so the first act alone (p. 44).
    const pairs = obeysFlow === FlowChars.both && !detectsSpecial;
    const half = this.firstHalf;
    this.firstHalf = null;
    if (half && this.uart.matches(byte, half === 'off' ? XOFF2 : XON2)) return this.pause(half === 'off');
    const second = obeysFlow === FlowChars.second;
    const off = this.uart.matches(byte, second ? XOFF2 : XOFF1);
    if (!off && !this.uart.matches(byte, second ? XON2 : XON1)) return false;
    if (!pairs) return this.pause(off);
    this.firstHalf = off ? 'off' : 'on';
    return true;
  }

  /** Turning a direction off forgets its state. */
  configure(): void {
    const { obeysFlow, sendsFlow } = this.uart.config;
    if (obeysFlow === 0) {
      this.paused = false;
      this.firstHalf = null;
    }
    if (sendsFlow === 0) this.senderHalted = this.saidOff = this.secondHalfDue = false;
  }

  private pause(paused: boolean): true {
    this.paused = paused;
    this.uart.transmitter.run();
    return true;
  }
}
