import * as registers from '../../chip/registers';
import { FlowChars } from './config';
import type { UartParts } from './parts';

const { SpclCharInt, XON1, XON2, XOFF1, XOFF2 } = registers;

/** Picks addresses, flow characters and special characters out of what is received. */
export class Recogniser {
  /** The last address was this station's. */
  private selected = false;

  private previous = -1;

  constructor(
    private readonly uart: UartParts,
    private readonly detectsPairs: boolean,
  ) {}

  /** Raises the word's flags, and returns whether it goes into the FIFO. */
  admits(byte: number, isAddress: boolean, damaged: boolean): boolean {
    const { config, interrupts, softwareFlow } = this.uart;
    if (config.multidrop && config.detectsSpecial) return this.filter(byte, isAddress);
    if (isAddress) interrupts.special.set(SpclCharInt.MultiDropInt);
    if (damaged) return true;
    if (config.obeysFlow !== 0 && softwareFlow.receive(byte)) return false;
    const inPairs = this.detectsPairs && config.compared === FlowChars.both && config.obeysFlow === 0;
    if (config.detectsSpecial && inPairs) this.detectPair(byte);
    else if (config.detectsSpecial) this.detect(byte);
    this.previous = byte;
    return true;
  }

  reset(): void {
    this.selected = false;
  }

  private filter(byte: number, isAddress: boolean): boolean {
    if (!isAddress) return this.selected;
    const { config, interrupts, registers: r, host, index } = this.uart;
    const stored = r[XOFF2.address];
    const station = config.addressFromPins ? (stored & 0xf0) | host.gpio.inputs(index) : stored;
    this.selected = byte === (station & config.rxLine.dataMask);
    interrupts.special.set(SpclCharInt.MultiDropInt | (this.selected ? SpclCharInt.XOFF2Int : 0));
    return false;
  }

  private detectPair(byte: number): void {
    const { uart, previous } = this;
    const { special } = uart.interrupts;
    if (uart.matches(previous, XON1) && uart.matches(byte, XON2))
      special.set(SpclCharInt.XON1Int | SpclCharInt.XON2Int);
    if (uart.matches(previous, XOFF1) && uart.matches(byte, XOFF2))
      special.set(SpclCharInt.XOFF1Int | SpclCharInt.XOFF2Int);
  }

  private detect(byte: number): void {
    const { uart } = this;
    const { compared, obeysFlow } = uart.config;
    let flags = 0;
    if (compared & FlowChars.first) {
      if (uart.matches(byte, XON1)) flags |= SpclCharInt.XON1Int;
      if (uart.matches(byte, XOFF1)) flags |= SpclCharInt.XOFF1Int;
    }
    // When the first characters do flow control, the second ones are the special ones (p. 44).
    if (compared & FlowChars.second || obeysFlow & FlowChars.first) {
      if (uart.matches(byte, XON2)) flags |= SpclCharInt.XON2Int;
      if (uart.matches(byte, XOFF2)) flags |= SpclCharInt.XOFF2Int;
    }
    uart.interrupts.special.set(flags);
  }
}
