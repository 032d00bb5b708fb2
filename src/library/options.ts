/** Options have the names, ranges and defaults of the nodes' properties, since they come from the same tables. */
import { BUS, CHIP, INPUT, OUTPUT, SERIAL_PORT } from '../host/settings';
import { EXTRAS, FLOW, FORMAT, FRAMING, MESSAGES, MODBUS, POLARITY, RS485, TURNS, WHICH_UART } from '../line/settings';
import { type PresetId, PRESETS } from '../line/settings/presets';
import { DEVICE } from '../modbus/device/settings';
import { LISTEN } from '../modbus/listener/settings';
import { SLAVE } from '../modbus/slave/settings';
import type { ModbusMap } from '../modbus/types';
import { omit, type OptionsOf, pick } from '../settings';
import { TTY } from '../tty/settings';

export const LINE = { ...WHICH_UART, ...FORMAT, ...MODBUS, ...RS485, ...POLARITY, ...pick(SERIAL_PORT, 'latencyMs') };
const STREAM = { ...LINE, ...FLOW, ...pick(EXTRAS, 'irda', 'loopback') };

/** The declared settings that each method takes. */
export const DECLARED = {
  openChip: { ...omit(BUS, 'kind'), ...omit(CHIP, 'clockOnRts'), ...pick(SERIAL_PORT, 'path') },
  openUart: { ...STREAM, ...FRAMING, ...omit(MESSAGES, 'trace') },
  openModbus: { ...LINE, ...TURNS },
  openDevices: { ...DEVICE, ...LINE, ...TURNS },
  openSlave: { ...LINE, ...SLAVE },
  openListener: { ...LINE, ...LISTEN },
  openTty: { ...STREAM, ...omit(TTY, 'timeoutMs') },
  openInput: omit(INPUT, 'readInitial', 'mode', 'edge', 'reportMs'),
  openCounter: omit(INPUT, 'readInitial', 'mode'),
  openOutput: omit(OUTPUT, 'frequency'),
};

export interface ChipOptions extends OptionsOf<typeof DECLARED.openChip> {
  /** Needed unless `path` names a serial port, which then takes the chip's place. */
  bus?: 'spi' | 'i2c' | 'simulator';
  /** Hears of trouble that does not stop the work, such as an inexact rate [process.emitWarning]. */
  onWarning?: (message: string) => void;
}

export type WordFormat = OptionsOf<typeof FORMAT>;
export type LineOptions = OptionsOf<typeof LINE>;
export type UartOptions = OptionsOf<typeof DECLARED.openUart>;
export type ModbusOptions = OptionsOf<typeof DECLARED.openModbus>;

/** A UART's settings for common devices, for `openUart` or as the properties of a UART node. */
export const presets = Object.freeze(
  Object.fromEntries(
    Object.entries(PRESETS).map(([id, preset]): [string, UartOptions] => {
      const given = Object.entries(preset).filter(([name, value]) => value !== '' && name in DECLARED.openUart);
      return [id, Object.freeze(Object.fromEntries(given))];
    }),
  ),
) as Readonly<Record<PresetId, Readonly<UartOptions>>>;

/** As the fields of a request node's message. */
export interface RequestOptions {
  /** In ms, in place of `responseMs`. */
  timeout?: number;
  /** The reply is read at this rate, and then the UART returns to its own. */
  replyBaud?: number;
  replyEnds?: string | readonly string[];
  /** The reply's start marker. */
  waitfor?: string | readonly number[];
  /** The reply's length, where `split` is `length` or `none`. */
  count?: number;
  /** Discards an unfinished message from before the request. */
  flush?: boolean;
  /** A break of so many ms comes first. */
  break?: number;
}

export interface TtyOptions extends OptionsOf<typeof DECLARED.openTty> {
  /** Of the link to make, such as /tmp/ttyMAX0. */
  path: string;
}

export interface UartChange extends WordFormat {
  /** True is asserted: the pin is low. */
  rts?: boolean;
  /** These two are only read. They are taken so that what `control` gave can be given back. */
  actualBaud?: number | null;
  cts?: boolean;
}

export interface DevicesOptions extends OptionsOf<typeof DECLARED.openDevices> {
  map: ModbusMap;
}

export interface SlaveOptions extends OptionsOf<typeof DECLARED.openSlave> {
  /** Without one, every address exists and starts at 0. */
  map?: ModbusMap;
}

export interface ListenerOptions extends OptionsOf<typeof DECLARED.openListener> {
  map?: ModbusMap;
}

export interface CounterOptions extends OptionsOf<typeof DECLARED.openCounter> {
  pin: number;
}

export interface InputOptions extends OptionsOf<typeof DECLARED.openInput> {
  /** 0 to 7. */
  pin: number;
}

export interface OutputOptions extends OptionsOf<typeof DECLARED.openOutput> {
  /** 0 to 7. */
  pin: number;
  /** [push-pull] */
  mode?: 'push-pull' | 'open-drain';
}

export interface RateOptions {
  uart?: 0 | 1;
  rs485?: boolean;
  /** The rates to try. */
  baud?: number | string | readonly number[];
  /** The formats to try, as in `8N1`. */
  format?: string | readonly string[];
  /** How long to listen: at each setting to find a rate [1200], or before a scan [3000]. */
  listenMs?: number;
  /** Stops it. It then resolves with what it has found. */
  signal?: AbortSignal;
  onProgress?(progress: { done: number; total: number; leftMs: number }): void;
}

export interface ScanOptions extends RateOptions, OptionsOf<typeof MODBUS> {
  /** As in `1-10,247` [1-247]. */
  units?: number | string | readonly number[];
  /** The read that each unit is asked [3 and 0]. */
  fc?: 1 | 2 | 3 | 4;
  register?: number;
  /** [100, or 600 for ten units or fewer] */
  timeoutMs?: number;
}
