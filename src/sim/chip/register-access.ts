import * as registers from '../../chip/registers';
import type { World } from '../world';
import type { Core } from './core';
import { REGISTER_COUNT, WRITABLE } from './register-map';
import type { Uart } from './uart';

const { RHR, THR, IRQEn, ISR, LSR, SpclCharInt, STSInt, MODE1, MODE2, TxFIFOLvl, RxFIFOLvl, FlowCtrl } = registers;
const { GPIOConfg, GPIOData, PLLConfig, CLKSource, GlobalIRQ, GloblComnd, TxSynch, Command } = registers;

/** Reads and writes of single registers, with their side effects. Both buses end here. */
export class RegisterAccess {
  private readonly hadBadDivisor = [false, false];

  constructor(
    private readonly world: World,
    private readonly core: Core,
  ) {}

  read(index: number, address: number): number {
    const { receiver, transmitter, interrupts } = this.core.uarts[index];
    if (address === RHR.address) return receiver.read();
    if (address === RxFIFOLvl.address) return receiver.readLevel();
    if (address === TxFIFOLvl.address) return transmitter.readLevel();
    if (address >= REGISTER_COUNT) {
      this.world.violate('undefinedRegister');
      return 0;
    }
    const value = this.peek(index, address);
    if (address === ISR.address) interrupts.clear(0xff);
    else if (address === LSR.address) interrupts.line.take(LSR.RxOverrun);
    else if (address === SpclCharInt.address) interrupts.special.take(0xff);
    else if (address === STSInt.address) interrupts.status.take(STSInt.TxEmptyInt | STSInt.GPIInt);
    return value;
  }

  /** A register's value, without the effects of reading it. */
  peek(index: number, address: number): number {
    const { core } = this;
    const uart = core.uarts[index];
    const stored = uart.registers[address];
    switch (address) {
      case RHR.address:
        return uart.receiver.fifo.level > 0 ? uart.receiver.fifo.peek() & 0xff : 0;
      case ISR.address:
        return uart.interrupts.isr;
      case LSR.address:
        return uart.interrupts.line.bits | (uart.handshake.ctsHigh ? LSR.CTSbit : 0);
      case SpclCharInt.address:
        return uart.interrupts.special.bits;
      case STSInt.address: {
        const hidden = this.world.readings.has('sleep-flag') && core.clocks.referenceHz === 0;
        return uart.interrupts.status.bits & ~(hidden ? STSInt.SleepInt : 0);
      }
      case MODE1.address:
        return stored | (uart.sleep.asleep ? MODE1.ForcedSleep : 0);
      case TxFIFOLvl.address:
        return uart.transmitter.fifo.level;
      case RxFIFOLvl.address:
        return uart.receiver.fifo.level;
      case GPIOData.address:
        return stored | (core.gpio.inputs(index) << 4);
      case PLLConfig.address:
        return core.clocks.pllConfig;
      case CLKSource.address:
        return core.clocks.source;
      case GlobalIRQ.address:
        return core.globalIrq;
      default:
        return stored;
    }
  }

  write(index: number, address: number, value: number): void {
    const { core } = this;
    const uart = core.uarts[index];
    if (address === GloblComnd.address) return this.command(value);
    if (address >= REGISTER_COUNT) return this.world.violate('undefinedRegister');
    if (address === MODE2.address && value & MODE2.RST) {
      core.resetUart(uart);
      uart.registers[address] = MODE2.RST;
      return;
    }
    // The UART stays in reset until the host clears the bit.
    if (uart.registers[MODE2.address] & MODE2.RST && address !== MODE2.address) return;
    if (address === THR.address) uart.transmitter.write(value);
    else if (WRITABLE[address] !== 0) this.store(uart, address, value & WRITABLE[address]);
    else if (index === 0) this.writeClock(address, value);
  }

  /** A divisor takes two writes and may pass through 0, so it is judged when the bus call ends. */
  callEnded(): void {
    for (const { index, config } of this.core.uarts) {
      if (config.badDivisor && !this.hadBadDivisor[index]) this.world.violate('badDivisor');
      this.hadBadDivisor[index] = config.badDivisor;
    }
  }

  private store(uart: Uart, address: number, value: number): void {
    const switchedOn = value & ~uart.registers[address];
    uart.registers[address] = value;
    switch (address) {
      case IRQEn.address:
        return uart.interrupts.update();
      case GPIOConfg.address:
      case GPIOData.address:
        return this.core.gpio.update();
      case MODE1.address:
        uart.sleep.setMode(value);
        break;
      case TxSynch.address:
        uart.transmitter.synchronise(value);
        break;
      case FlowCtrl.address:
        // TxDisabl must be set first (p. 25 and 44).
        if (switchedOn & (FlowCtrl.AutoCTS | FlowCtrl.SwFlowEn) && !uart.config.txDisabled) {
          this.world.violate('flowEnabledWhileSending');
        }
    }
    uart.configure();
  }

  private writeClock(address: number, value: number): void {
    const { clocks } = this.core;
    if (address === PLLConfig.address) clocks.write(value, clocks.source);
    if (address !== CLKSource.address) return;
    this.core.resetUnannounced = false;
    clocks.write(clocks.pllConfig, value);
  }

  private command(value: number): void {
    const { core } = this;
    if (value === Command.extendedMapOn) core.extendedMap = true;
    else if (value === Command.extendedMapOff) core.extendedMap = false;
    else if ((value & 0xf0) === Command.trigger) for (const uart of core.uarts) uart.transmitter.trigger(value & 0x0f);
    else this.world.violate('undefinedRegister');
  }
}
