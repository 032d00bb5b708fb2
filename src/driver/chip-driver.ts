import { type OutputSettings, type PinSettings, uartOfPin } from '../chip';
import { Command, GloblComnd } from '../chip/registers';
import { Max3109Error } from '../common';
import type { Channel } from './channel';
import { Lifecycle } from './lifecycle/lifecycle';
import { BLOCKED_MS, type Level, Pin, type PinBank, type PinHistory, type PinListener } from './pins/pins';
import { type Survey, survey } from './probes/survey';
import { Discards } from './transmit/discards';
import type { LineConfig, Transmission, UartListener } from './types';
import { Uart } from './uart';

/** What can be done with a chip's UARTs and GPIOs. What is opened here outlives the chip's faults. */
export class ChipDriver extends Lifecycle {
  /** Outputs with a safe level that are to be claimed again, by their number. They are watched meanwhile. */
  private readonly parked = new Map<number, Pin>();
  private readonly discards = new Discards();

  /** Has outputs that a driver which replaces it must take over. */
  get keepsOutputs(): boolean {
    return this.parked.size > 0 || this.channels.some(({ bank }) => bank.abandoned.size > 0);
  }

  override get wakeAt(): number {
    if (this.discards.waiting) return 0;
    return Math.min(super.wakeAt, this.channels[0].bank.safeAt, this.channels[1].bank.safeAt);
  }

  override step(): void {
    for (const { bank } of this.channels) if (bank.pins.size) this.watchOutputs(bank);
    super.step();
    this.discards.step();
  }

  /** Outputs that are still claimed take their safe levels. */
  override close(): void {
    for (const { bank } of this.channels) {
      for (const pin of bank.pins) this.releasePin(pin, true);
      if (this.working || !bank.abandoned.size) continue;
      this.lastTry((bus) => {
        bank.adopt({ bus });
        bank.drive({ bus });
      });
    }
    super.close();
    this.discards.step(Infinity);
  }

  openUart(line: LineConfig, listener: UartListener): Uart {
    const channel = this.channels[line.uart];
    this.dirty = true;
    return (channel.uart = new Uart(line, channel.registers, listener, this.discards));
  }

  /** Throws if the UART could not change to `line`. */
  checkChange(uart: Uart, line: LineConfig): void {
    this.configurator.check(uart, line);
  }

  /** The change has been checked, and the transmitter is idle. */
  change(uart: Uart, line: LineConfig): void {
    uart.wanted = line;
    this.dirty = true;
  }

  /** Discards all that is unsent and unread. */
  flush(uart: Uart, reason: Max3109Error): void {
    uart.transmitter.abort(reason);
    if (!uart.running) return;
    this.onBus(({ bus }) => {
      uart.registers.flush(bus);
      uart.registers.runVerified(bus);
      uart.receiver.restart(false);
    });
  }

  /** Fails some messages, and leaves the others. Returns whether that emptied the FIFOs, so that a word may be missed. */
  recall(uart: Uart, test: (message: Transmission) => boolean, reason: Max3109Error): boolean {
    const { working } = this;
    if (!uart.transmitter.recall(test, reason) || !working) return false;
    try {
      uart.transmitter.paused = true;
      // One bit empties both FIFOs, so what has arrived is read first.
      working.poll.drain(uart);
      uart.transmitter.paused = false;
      uart.transmitter.cut(reason);
      uart.registers.flush(working.link.bus);
      uart.registers.runVerified(working.link.bus);
      uart.receiver.restart(true);
    } catch (error) {
      this.fail(error);
    }
    return true;
  }

  /** The listener first gets what the chip has received. */
  closeUart(uart: Uart, reason: Max3109Error): void {
    try {
      uart.transmitter.paused = true;
      if (uart.running) this.working?.poll.drain(uart);
    } catch (error) {
      this.fail(error);
    }
    const { running, transmitter, registers } = uart;
    const { resting } = transmitter;
    this.channels[uart.index].uart = undefined;
    this.dirty = true;
    uart.stop(reason);
    if (!running || !this.working) return;
    try {
      const { bus } = this.working.link;
      if (!resting) registers.flush(bus);
      registers.park(bus);
      bus.run();
    } catch (error) {
      this.fail(error);
    }
  }

  claimPin(settings: PinSettings, listener: PinListener, history?: PinHistory): Pin {
    const parked = this.unpark(settings.pin);
    const resumes = parked && history === 'parked' && settings.mode !== 'input';
    const pin = resumes ? parked : new Pin(settings, listener, this.clock.now());
    pin.listener = listener;
    if (resumes) this.updatePin(pin, settings);
    else if (history && history !== 'parked') pin.goSafe(history);
    this.channelOf(pin).bank.pins.add(pin);
    this.dirty = true;
    return pin;
  }

  /** Replaces a driver of the same chip under other settings, and goes on watching its parked outputs. */
  takeOver(old: ChipDriver): void {
    for (const [number, pin] of old.parked) {
      old.unpark(number);
      pin.running = false;
      this.channelOf(pin).bank.pins.add(pin);
      this.parked.set(number, pin);
    }
    for (const { bank } of old.channels) for (const output of bank.abandoned.values()) this.abandonPin(output);
    old.close();
  }

  /** Gives a switched output other settings, with a safe level. It moves only if it is resting at the old safe level. */
  updatePin(pin: Pin, output: OutputSettings): void {
    pin.aliveAt = this.clock.now();
    if (output.watchdogMs !== pin.output?.watchdogMs) pin.inputAt = pin.aliveAt;
    pin.settings = output;
    if (pin.safe || this.error) pin.goSafe('fault');
    this.dirty = true;
  }

  /** The pin's client has given a sign of life. */
  keepAlive(pin: Pin): void {
    pin.aliveAt = this.clock.now();
  }

  /** An output stays as it is, unless it has a safe level. It takes that if it is given up `forGood`, or else is parked. */
  releasePin(pin: Pin, forGood: boolean): void {
    if (!forGood && pin.output?.safeLevel !== undefined) return void this.parked.set(pin.settings.pin, pin);
    this.channelOf(pin).bank.pins.delete(pin);
    this.dirty = true;
    if (pin.output) this.abandonPin(pin.output);
  }

  /** Leaves an output that nobody has claimed at its safe level: now, or as soon as the chip answers. */
  abandonPin(output: OutputSettings): void {
    if (output.safeLevel === undefined) return;
    const { bank } = this.channels[uartOfPin(output.pin)];
    this.unpark(output.pin);
    bank.abandon(output);
    this.writeSafeLevels(bank);
  }

  readPin(pin: Pin): Level {
    return this.onBus((link) => this.channelOf(pin).bank.sample(link, pin));
  }

  setPin(pin: Pin, level: Level): void {
    this.onBus((link) => this.channelOf(pin).bank.setLevel(link, pin, level));
  }

  setFrequency(pin: Pin, frequency: number): void {
    const channel = this.channelOf(pin);
    const timerClock = this.configurator.timerClock(channel);
    channel.bank.checkFrequency(frequency, timerClock);
    this.onBus((link) => channel.bank.setFrequency(link, pin, frequency, timerClock));
  }

  fire(trigger: number): void {
    this.onBus(({ bus }) => {
      for (const { running } of this.channels) running?.transmitter.firing(trigger);
      bus.write(0, GloblComnd.address, Command.trigger + trigger);
      this.channels[0].registers.runVerified(bus);
    });
    for (const { running } of this.channels) running?.transmitter.fired(trigger);
  }

  /** Probes the chip for the readings that it takes. The chip is not `steady` again until that is over. */
  survey(crossWired: boolean, found: (survey: Survey) => void): void {
    const { settings, channels } = this;
    if (channels.some(({ uart, bank }) => uart !== undefined || bank.pins.size > 0)) {
      throw new Max3109Error('CONFLICT', 'The chip is in use, so it cannot be probed. Close its UARTs and pins first.');
    }
    this.lend(function* (link) {
      found(yield* survey(link, settings, channels[0].registers.sentinel, crossWired));
    });
  }

  private unpark(number: number): Pin | undefined {
    const pin = this.parked.get(number);
    this.parked.delete(number);
    if (pin) this.channelOf(pin).bank.pins.delete(pin);
    return pin;
  }

  private watchOutputs(bank: PinBank): void {
    const now = this.clock.now();
    for (const pin of bank.pins) {
      if (pin.safeAt > now) continue;
      pin.goSafe(pin.safeAt < pin.aliveAt + BLOCKED_MS ? 'watchdog' : 'blocked');
      this.writeSafeLevels(bank);
      pin.listener.changed();
    }
  }

  /** A chip that does not work gets them when it is next set up. */
  private writeSafeLevels(bank: PinBank): void {
    this.dirty = true;
    try {
      if (this.working) bank.writeSafeLevels(this.working.link);
    } catch (error) {
      this.fail(error);
    }
  }

  private channelOf(pin: Pin): Channel {
    return this.channels[uartOfPin(pin.settings.pin)];
  }
}
