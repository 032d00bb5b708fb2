import { MODE1, type Register } from '../../chip/registers';
import type { PortCounters } from '../types';
import type { World } from '../world';
import { type Config, decode } from './config';
import { Handshake } from './handshake';
import { Interrupts } from './interrupts';
import type { Pins, UartHost, UartParts } from './parts';
import { Receiver } from './receiver';
import { resetValues } from './register-map';
import { Sleep } from './sleep';
import { SoftwareFlow } from './software-flow';
import { Transmitter } from './transmitter';

/** The rate of a far end that follows a UART which has never had a clock. */
const FIRST_BIT_MS = 1000 / 9600;

/** One UART: holds its parts together and keeps them in step with its registers. */
export class Uart implements UartParts {
  readonly registers = resetValues();
  config: Config = decode(this.registers, 0, FIRST_BIT_MS);
  readonly counters: PortCounters = {
    received: 0,
    read: 0,
    sent: 0,
    overruns: 0,
    collisions: 0,
    dropped: 0,
    duplicated: 0,
    wrongLevels: 0,
  };
  readonly handshake: Handshake = new Handshake(this);
  readonly softwareFlow: SoftwareFlow = new SoftwareFlow(this);
  readonly interrupts: Interrupts;
  readonly receiver: Receiver;
  readonly transmitter: Transmitter;
  readonly sleep: Sleep;
  /** Attached before the chip is first powered. */
  pins!: Pins;

  constructor(
    world: World,
    readonly host: UartHost,
    readonly index: number,
  ) {
    this.interrupts = new Interrupts(this.registers, world.alt, () => host.irqChanged());
    this.receiver = new Receiver(world, this);
    this.transmitter = new Transmitter(world, this);
    this.sleep = new Sleep(world.clock, this);
  }

  /** Follows a change of the registers or the clock. */
  configure(): void {
    const old = this.config;
    this.config = decode(this.registers, this.sleep.asleep ? 0 : this.host.clocks.referenceHz, old.txLine.bitMs);
    if (this.config.flushing) this.receiver.flush();
    if (this.config.baud !== old.baud || this.config.timeoutWords !== old.timeoutWords) this.receiver.restartTimeout();
    this.sleep.arm();
    this.softwareFlow.configure();
    this.transmitter.configure();
    this.handshake.levelChanged();
    this.handshake.update();
    this.pins.flowChanged();
  }

  reset(): void {
    this.registers.set(resetValues());
    this.transmitter.reset();
    this.receiver.reset();
    this.sleep.setMode(0);
    this.configure();
    this.interrupts.reset();
  }

  /** The chip itself moves TxDisabl, around triggers and RS-485 messages. */
  setTxDisabled(disabled: boolean): void {
    if (disabled) this.registers[MODE1.address] |= MODE1.TxDisabl;
    else this.registers[MODE1.address] &= ~MODE1.TxDisabl;
    this.configure();
  }

  /** Compares a received byte with a character register, over the bits that a word carries. */
  matches(byte: number, character: Register): boolean {
    return byte === (this.registers[character.address] & this.config.rxLine.dataMask);
  }

  /** Whether a far end that obeys flow control must wait. */
  haltsSender(): boolean {
    return (this.config.autoRts && this.handshake.rtsPin === 'high') || this.softwareFlow.senderHalted;
  }
}
