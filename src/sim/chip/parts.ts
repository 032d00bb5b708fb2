/** What the parts of a UART see of each other, and of the chip around them. */
import type { Register } from '../../chip/registers';
import type { PortCounters } from '../types';
import type { LineInput } from '../wire/line';
import type { ClockTree } from './clock-tree';
import type { Config } from './config';
import type { Fifo } from './fifo';
import type { Interrupts } from './interrupts';

/** What is attached to a UART's TX, RTS and CTS pins. */
export interface Pins extends LineInput {
  ctsHigh(): boolean;
  /** RTS, or anything else that may halt or free a sender, has changed. */
  flowChanged(): void;
}

/** The parts of the chip that both UARTs share. */
export interface UartHost {
  readonly clocks: ClockTree;
  readonly gpio: { inputs(uart: number): number };
  /** No driver can foresee such a reset, so its read of an empty FIFO is no violation. */
  readonly resetUnannounced: boolean;
  irqChanged(): void;
  sleepChanged(): void;
}

export interface UartParts {
  readonly index: number;
  readonly host: UartHost;
  readonly pins: Pins;
  readonly registers: Uint8Array;
  readonly config: Config;
  readonly counters: PortCounters;
  readonly interrupts: Interrupts;
  readonly receiver: { readonly fifo: Fifo; readonly inner: LineInput };
  readonly transmitter: {
    readonly fifo: Fifo;
    readonly direction: { readonly on: boolean };
    readonly sending: boolean;
    readonly busy: boolean;
    run(): void;
  };
  readonly handshake: { readonly ctsHigh: boolean; readonly congested: boolean; update(): void; levelChanged(): void };
  readonly softwareFlow: {
    readonly paused: boolean;
    readonly due: boolean;
    next(): number;
    sent(): void;
    receive(byte: number): boolean;
  };
  readonly sleep: { readonly asleep: boolean; touch(): void; wake(): void };
  setTxDisabled(disabled: boolean): void;
  matches(byte: number, character: Register): boolean;
}
