import type { EventEmitter } from 'node:events';
import type { Duplex } from 'node:stream';
import type { Max3109Error } from '../common/problem';
import type {
  DeviceState,
  DeviceValues,
  MqttMessage,
  FieldValue,
  ModbusFailure,
  ModbusField,
  ModbusRequest,
  ModbusResult,
  ModbusValue,
  HeardResult,
  SlaveWrite,
} from '../modbus/types';
import type { RateResult, ScanResult } from '../modbus/scan/types';
import type {
  CounterOptions,
  DevicesOptions,
  InputOptions,
  ListenerOptions,
  SlaveOptions,
  ModbusOptions,
  OutputOptions,
  RateOptions,
  RequestOptions,
  ScanOptions,
  TtyOptions,
  UartChange,
  UartOptions,
  WordFormat,
} from './options';

export type { RateResult, ScanResult };
export type {
  DeviceState,
  DeviceValues,
  MqttMessage,
  FieldValue,
  ModbusFailure,
  ModbusField,
  ModbusRequest,
  ModbusResult,
  ModbusValue,
  HeardResult,
  SlaveWrite,
};

/** An open MAX3109. It keeps the program running until it is closed, and recovers from a `fault` by itself. */
export interface Chip extends EventEmitter<{ fault: [error: Max3109Error]; ready: [] }> {
  /** As in `spi0.0`. */
  readonly name: string;
  openUart(options?: UartOptions): Promise<Uart>;
  /** Takes a UART for Modbus RTU or ASCII. */
  openModbus(options?: ModbusOptions): Promise<ModbusMaster>;
  /** Polls all the Modbus devices of one kind. Several kinds with equal line settings share their UART. */
  openDevices(options: DevicesOptions): Promise<Devices>;
  /** Takes a UART, and makes a serial port of it for another program. Linux only. */
  openTty(options: TtyOptions): Promise<Tty>;
  /** Answers another master. Slaves and listeners with equal line settings share their UART. */
  openSlave(options?: SlaveOptions): Promise<Slave>;
  /** Decodes a line that has a master of its own, and never sends. */
  openListener(options?: ListenerOptions): Promise<Listener>;
  openInput(options: InputOptions): Promise<Input>;
  openCounter(options: CounterOptions): Promise<Counter>;
  openOutput(options: OutputOptions): Promise<Output>;
  /** Finds the Modbus units on a UART that is not open. It listens first, and only reads. */
  scan(options?: ScanOptions): Promise<ScanResult>;
  /** Listens on a UART that is not open at each rate and format, and sends nothing. */
  findRate(options?: RateOptions): Promise<RateResult>;
  status(): Promise<ChipStatus>;
  /** Closes all that was opened on it. If a UART's `close` rejects, so does this, with everything closed. */
  close(): Promise<void>;
}

export interface ChipStatus {
  /** Why the chip does not work, or null. */
  error: string | null;
  revision: number | null;
  /** Whether an IRQ line is in use and works. */
  interrupts: boolean;
  /** Whether the process that owns the bus has real-time priority. A simulator's does not ask for it. */
  realTime: boolean;
  /** Unannounced resets of the chip. */
  resets: number;
  /** UART0, then UART1. */
  uarts: UartCounts[];
}

export interface UartCounts {
  /** Of the last 10 s: words in either direction, and the wait for replies. */
  busyPercent: number;
  /** The Modbus units that have been asked, by id. Each try counts as a request. */
  units: Record<
    number,
    { online: boolean; requests: number; timeouts: number; damaged: number; exceptions: number; replyMs: number | null }
  >;
  rxBytes: number;
  txBytes: number;
  overruns: number;
  parityErrors: number;
  framingErrors: number;
  noiseErrors: number;
  /** Errors of which the chip could not say the kind. */
  lineErrors: number;
  breaks: number;
  /** Bytes that the framing has put into no message. */
  discardedBytes: number;
}

/** Some of the `length` bytes from `offset` in the stream are damaged, or bytes before them were lost. */
export interface LineError {
  errors: ('parity' | 'framing' | 'noise' | 'break' | 'overrun' | 'overflow' | 'line' | 'doubled')[];
  offset: number;
  length: number;
}

export interface UartSettings extends Required<WordFormat> {
  actualBaud: number | null;
  /** True is asserted: the pin is low. */
  cts: boolean;
}

/** A frame, as the UART's framing options cut and decode it. */
export interface UartMessage {
  payload: string | Buffer;
  /** Absent when there are none. */
  errors?: (LineError['errors'][number] | 'checksum')[];
  /** It is not, or may not be, a whole frame. */
  partial?: true;
  /** Of a reply of several lines: the one of `replyEnds` that ended it. */
  replyEnd?: string;
}

/** After a time-out it holds as much as had come. */
export type UartReply = Partial<UartMessage> & { status: 'OK' | 'ERR_TIMEOUT' };

interface UartExtras {
  /** As in `spi0.0/uart1`. */
  readonly name: string;
  /** Makes the change after what has been written, and gives the settings in force. Without one it asks at once. */
  control(change?: UartChange): Promise<UartSettings>;
  /** Holds the line low for `ms`, after what has been written. One that is received is a 0x00 with a `break` error. */
  sendBreak(ms: number): Promise<void>;
  /** Sends `payload` after what has been written, and gives the next message, as a request node does. */
  request(payload: string | Uint8Array, options?: RequestOptions): Promise<UartReply>;
  /** Sends what has been written, delivers what has been received, and frees the UART. `destroy` waits for neither. */
  close(): Promise<void>;
  /** Comes before the bytes that it describes can be read. */
  on(event: 'lineError', listener: (error: LineError) => void): this;
  once(event: 'lineError', listener: (error: LineError) => void): this;
  /** Each frame that arrives while it has a listener. */
  on(event: 'message', listener: (message: UartMessage) => void): this;
  once(event: 'message', listener: (message: UartMessage) => void): this;
}

/** A UART as a stream of bytes. A write is complete when its last stop bit has left. */
export type Uart = UartExtras & Duplex;

type With<Key extends keyof ModbusRequest> = ModbusRequest & { [Each in Key]: NonNullable<ModbusRequest[Each]> };
type Asking = { signal?: AbortSignal };

export interface ModbusMaster {
  /** Rejects with a ModbusError. `signal` withdraws a request that is still waiting for the line. */
  request(request: With<'fc' | 'data'>, options?: Asking): Promise<ModbusResult<Buffer>>;
  request(
    request: With<'map'> | (With<'fields'> & { partial: true }),
    options?: Asking,
  ): Promise<ModbusResult<Record<string, FieldValue>>>;
  request(request: With<'fields'>, options?: Asking): Promise<ModbusResult<Record<string, ModbusValue>>>;
  request(request: ModbusRequest & { fc: 43 }, options?: Asking): Promise<ModbusResult<Record<string, string>>>;
  request(
    request: ModbusRequest & { fields?: undefined; map?: undefined },
    options?: Asking,
  ): Promise<ModbusResult<ModbusValue[]>>;
  request(request: ModbusRequest, options?: Asking): Promise<ModbusResult>;
  close(): Promise<void>;
}

export interface Devices extends EventEmitter<{
  values: [values: DeviceValues];
  online: [unit: string, online: boolean];
  publish: [message: MqttMessage];
}> {
  /** Each unit's state and latest values. */
  snapshot(): DeviceState[];
  /** Resolves once the values have been written and read back. Rejects with a ModbusError. */
  write(unit: string | number, values: Readonly<Record<string, ModbusValue | bigint>>): Promise<void>;
  /** Steers a unit on the simulator's wiring `maps`. */
  simulate(
    unit: string | number,
    steering: { offline?: boolean; set?: Readonly<Record<string, FieldValue>>; reset?: boolean },
  ): Promise<void>;
  /** Takes a message from an MQTT broker: a command, or Home Assistant's status. */
  receive(message: { topic: string; payload: unknown; retain?: boolean }): Promise<void>;
  /** Call it whenever the MQTT client has connected: everything is published again. */
  connected(): void;
  close(): Promise<void>;
}

/** An event with a `message` is trouble. */
export type TtyEvent =
  | { event: 'open' | 'close' }
  | { event: 'rate'; baud: number; stopBits: number }
  | { event: 'refused'; baud: number; message: string }
  | { event: 'dropped'; direction: 'in' | 'out'; bytes: number; message: string }
  | { event: 'damaged'; errors: string[]; message: string };

export interface Tty extends EventEmitter<{ event: [event: TtyEvent] }> {
  readonly path: string;
  /** Removes the link and frees the UART. A program that has the port open gets a hang-up. */
  close(): Promise<void>;
}

export interface SlaveValues extends Pick<ModbusField, 'table' | 'address' | 'dataType' | 'byteOrder' | 'scale'> {
  value: NonNullable<ModbusRequest['value']>;
}

export interface Slave extends EventEmitter<{ write: [write: SlaveWrite] }> {
  /** By name with a map. The values change together, and once it has resolved no master reads the old ones. */
  set(
    values: SlaveValues | readonly SlaveValues[] | Readonly<Record<string, ModbusValue | bigint | null>>,
  ): Promise<void>;
  close(): Promise<void>;
}

export interface Listener extends EventEmitter<{ transaction: [heard: HeardResult] }> {
  close(): Promise<void>;
}

export interface Input extends EventEmitter<{ change: [level: 0 | 1] }> {
  read(): Promise<0 | 1>;
  close(): Promise<void>;
}

export interface PulseCount {
  count: number;
  /** Since the last `count` event. */
  perSecond: number;
  /** Edges may have been missed in that time. */
  gap: boolean;
  /** In ms since 1970. */
  timestamp: number;
}

/** It emits `count` every `reportMs`. */
export interface Counter extends EventEmitter<{ count: [PulseCount] }> {
  read(): Promise<PulseCount>;
  close(): Promise<void>;
}

/** `safe` says why it has taken its `safeLevel`, which it keeps until the next `write`. */
export interface Output extends EventEmitter<{ safe: [cause: 'watchdog' | 'blocked' | 'fault' | 'restart'] }> {
  write(level: 0 | 1 | boolean | 'toggle'): Promise<void>;
  /** The pin takes its `safeLevel`, or without one keeps its level. */
  close(): Promise<void>;
}
