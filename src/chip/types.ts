/** Settings after parsing: complete, in range, and plain data that can cross to the service or into a browser. */

import type { Parity, WordFormat } from '../common';

export type { Parity, WordFormat };
export type UartIndex = 0 | 1;

export interface BusSettings {
  /** `serial` is a port of the operating system, at `path`, in the place of a bus with its chip. */
  kind: 'spi' | 'i2c' | 'simulator' | 'serial';
  path?: string;
  busNumber: number;
  /** SPI clock in Hz. */
  speed: number;
  /** Of the simulator; `open` leaves the cables unconnected, and `rs485` ends each in a transceiver. */
  wiring: 'cross' | 'loopback' | 'devices' | 'maps' | 'open' | 'rs485';
}

export interface ChipSettings {
  chipSelect: number;
  /** 7-bit I2C address of UART0. UART1 is 0x10 lower. */
  address: number;
  clockSource: 'crystal' | 'external';
  clockHz: number;
  pll: 'auto' | 'off';
  /** Puts the baud clock on both RTS pins. */
  clockOnRts: boolean;
  retryMs: number;
  irqLine?: number;
  resetLine?: number;
  /** Label or number of the host's GPIO chip. */
  gpioChip?: string | number;
}

/** All that reaches a UART's registers. */
export interface LineSettings extends WordFormat {
  uart: UartIndex;
  flow: 'none' | 'rtscts' | 'xonxoff';
  /** `receive` holds the far end back; `transmit` lets the far end hold us back. */
  flowDirection: 'both' | 'receive' | 'transmit';
  haltLevel: number;
  resumeLevel: number;
  xon: number[];
  xoff: number[];
  /** Up to four characters whose arrival is reported as an event. */
  special: number[];
  rs485: boolean;
  setupBits: number;
  holdBits: number;
  echoSuppression: boolean;
  multidrop: boolean;
  station?: number;
  /** The low four bits of `station` follow this UART's GPIO inputs. */
  stationFromPins: boolean;
  irda: 'off' | 'sir' | 'mir';
  invertTx: boolean;
  invertRx: boolean;
  floatTx: boolean;
  floatRts: boolean;
  loopback: boolean;
  autoSleep: boolean;
}

export interface InputSettings {
  pin: number;
  mode: 'input';
  debounceMs: number;
  readInitial: boolean;
  /** Its edges are counted, in place of its levels being reported. */
  count?: { edge: 'rising' | 'falling' | 'both'; reportMs: number };
}

export interface OutputSettings {
  pin: number;
  mode: 'push-pull' | 'open-drain' | 'timer' | 'clock';
  initial: 'keep' | 0 | 1;
  /** Of a timer, in Hz; 0 is off. */
  frequency: number;
  /** The level that the pin takes when nobody looks after it. Without one it stays as it is. */
  safeLevel?: 0 | 1;
  /** It also takes that level after so long without an input. */
  watchdogMs?: number;
}

export type PinSettings = InputSettings | OutputSettings;
