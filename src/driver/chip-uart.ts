import { FIFO_WORDS } from '../chip/registers';
import {
  type DeviceState,
  Max3109Error,
  rtsOwner,
  type Transmission,
  type UartDevice,
  type UartListener,
} from '../common';
import type { ChipDriver } from './chip-driver';
import { holdsFarEnd } from './poll/pacing';
import type { LineConfig } from './types';
import type { Uart } from './uart';

/** One of the chip's UARTs, as a line sees it. */
export class ChipUart implements UartDevice<LineConfig> {
  readonly latencyMs = 0;
  private readonly uart: Uart;

  /** `interrupted`: an earlier service had it open, so words may have been missed. */
  constructor(
    private readonly driver: ChipDriver,
    private readonly clockOnRts: boolean,
    line: LineConfig,
    listener: UartListener,
    interrupted: boolean,
  ) {
    this.uart = driver.openUart(line, listener);
    this.uart.missedWords = interrupted;
  }

  get state(): DeviceState {
    if (this.driver.state === 'shutdown') return 'shutdown';
    return this.failure ? 'fault' : this.running ? 'ready' : 'starting';
  }

  get failure() {
    return this.driver.error ?? (this.running ? undefined : this.refusal);
  }

  get running() {
    return this.uart.running;
  }

  get settled() {
    return this.uart.settled;
  }

  get ready() {
    return this.driver.steady && this.uart.settled;
  }

  get refusal() {
    return this.uart.refusal;
  }

  get actualBaud() {
    return this.uart.divisor?.actualBaud;
  }

  get wordMs() {
    return this.uart.pacing.wordMs;
  }

  get echo() {
    return this.uart.line.echoSuppression ? 'none' : 'possible';
  }

  get counts() {
    return this.uart.counts;
  }

  get cts() {
    return this.uart.cts;
  }

  get queued() {
    return this.uart.transmitter.queued;
  }

  get heldMs() {
    return this.uart.transmitter.heldMs;
  }

  get sending() {
    return !this.uart.transmitter.idle;
  }

  get longestUnbroken() {
    return this.uart.pacing.unbroken ? Infinity : FIFO_WORDS;
  }

  get interrupts() {
    return this.driver.interruptsWork;
  }

  get holdsFarEnd() {
    return holdsFarEnd(this.uart.line);
  }

  get armed(): boolean {
    return this.uart.transmitter.armed;
  }

  /** The trigger of the next message that is to be held for one, and is not in the FIFO yet. */
  get nextTrigger(): number | undefined {
    return this.uart.transmitter.nextTrigger;
  }

  check(line: LineConfig, setsRts = false): void {
    const owner = rtsOwner(line) ?? (this.clockOnRts ? "the chip's clockOnRts" : line.floatRts && 'floatRts');
    if (setsRts && owner) {
      const message = `rts cannot be set by hand: ${owner} has the RTS pin. Turn that off, or leave rts out.`;
      throw new Max3109Error('CONFLICT', message);
    }
    this.driver.checkChange(this.uart, line);
  }

  change(line: LineConfig): void {
    this.driver.change(this.uart, line);
  }

  send(message: Transmission): void {
    this.uart.transmitter.send(message);
  }

  recall(test: (message: Transmission) => boolean, reason: Max3109Error): boolean {
    return this.driver.recall(this.uart, test, reason);
  }

  flush(reason: Max3109Error): void {
    this.driver.flush(this.uart, reason);
  }

  forgetRestart(): boolean {
    return this.uart.receiver.forgetRestart();
  }

  close(reason: Max3109Error): void {
    this.driver.closeUart(this.uart, reason);
  }
}
