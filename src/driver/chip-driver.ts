import { type PinSettings, uartOfPin } from '../chip';
import { Command, GloblComnd } from '../chip/registers';
import { Max3109Error } from '../common';
import type { Channel } from './channel';
import { Lifecycle } from './lifecycle/lifecycle';
import { type Level, Pin, type PinListener } from './pins/pins';
import { type Survey, survey } from './probes/survey';
import type { LineConfig, Transmission, UartListener } from './types';
import { Uart } from './uart';

/** What can be done with a chip's UARTs and GPIOs. What is opened here outlives the chip's faults. */
export class ChipDriver extends Lifecycle {
  openUart(line: LineConfig, listener: UartListener): Uart {
    const channel = this.channels[line.uart];
    this.dirty = true;
    return (channel.uart = new Uart(line, channel.registers, listener));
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

  claimPin(settings: PinSettings, listener: PinListener): Pin {
    const pin = new Pin(settings, listener);
    this.channelOf(pin).bank.pins.add(pin);
    this.dirty = true;
    return pin;
  }

  /** An output stays as it is. */
  releasePin(pin: Pin): void {
    this.channelOf(pin).bank.pins.delete(pin);
    this.dirty = true;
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

  private channelOf(pin: Pin): Channel {
    return this.channels[uartOfPin(pin.settings.pin)];
  }
}
