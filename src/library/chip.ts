import { EventEmitter } from 'node:events';
import { type Checked, Max3109Error, orThrow } from '../common';
import { parseInput, parseOutput, parseSerialUart } from '../host/settings';
import { parseUart, type UartSettings } from '../line/settings';
import { type RawSettings, Reader } from '../settings';
import { parseTty } from '../tty/settings';
import type { Chip as Device, Pin, Port, SafeCause } from '../host';
import { PulseCounter } from '../host/handles/counter';
import { ModbusMaster as Master } from '../modbus/master';
import { known } from './known-options';
import type {
  CounterOptions,
  DevicesOptions,
  InputOptions,
  ListenerOptions,
  ModbusOptions,
  OutputOptions,
  RateOptions,
  ScanOptions,
  SlaveOptions,
  TtyOptions,
  UartOptions,
} from './options';
import type {
  Chip,
  ChipStatus,
  Counter,
  Devices,
  Input,
  Listener,
  ModbusMaster,
  Output,
  PulseCount,
  Slave,
  Tty,
  Uart,
} from './types';
import { ServedLines } from './served-lines';
import { openTty } from './tty';
import { scanRates, scanUnits } from './scan';
import { UartStream } from './uart-stream';
import { whenReady } from './when-ready';

/** The public face of the chip that the nodes use. */
export class OpenChip extends EventEmitter<{ fault: [Max3109Error]; ready: [] }> implements Chip {
  readonly name: string;
  readonly #device: Device;
  readonly #warn: (message: string) => void;
  readonly #opening = new Set<Promise<unknown>>();
  readonly #streams = new Set<UartStream>();
  readonly #served = new ServedLines({
    accept: (checked) => this.#accept(checked),
    read: (raw) => this.#readLine(raw),
    open: (line) => this.#ready(this.#openLine(line)),
    warn: (message) => this.#warn(message),
  });
  #closed?: Promise<void>;

  constructor(device: Device, warn: (message: string) => void) {
    super();
    this.name = device.name;
    this.#device = device;
    this.#warn = warn;
    device.on('warning', (message) => warn(`${device.name}: ${message}`));
    device.on('condition', ({ state, error }) => {
      if (error) this.emit('fault', error);
      else if (state === 'ready') this.emit('ready');
    });
  }

  async openUart(options: UartOptions = {}): Promise<Uart> {
    const port = this.#openPort('openUart', options);
    // It listens from the start, so that the first bytes are kept.
    const stream = new UartStream(port, () => this.#streams.delete(stream));
    this.#streams.add(stream);
    await this.#ready(port).catch((error: unknown) => {
      stream.destroy();
      throw error;
    });
    return stream;
  }

  async openModbus(options: ModbusOptions = {}): Promise<ModbusMaster> {
    const port = await this.#ready(this.#openPort('openModbus', options));
    const master = new Master(port.claim('port'), (message) => this.#warn(`${port.name}: ${message}`));
    // Which payload goes with which request is known only at run time.
    return { request: master.request.bind(master) as ModbusMaster['request'], close: () => port.close() };
  }

  async openDevices(options: DevicesOptions): Promise<Devices> {
    this.#usable();
    return this.#served.openDevices(known('openDevices', options));
  }

  async openSlave(options: SlaveOptions = {}): Promise<Slave> {
    this.#usable();
    return this.#served.openSlave(known('openSlave', options));
  }

  async openListener(options: ListenerOptions = {}): Promise<Listener> {
    this.#usable();
    return this.#served.openListener(known('openListener', options));
  }

  async openTty(options: TtyOptions): Promise<Tty> {
    const settings = orThrow(parseTty(known('openTty', options)));
    const port = await this.#ready(this.#openPort('openTty', options));
    return openTty(port, settings, (message) => this.#warn(`${port.name}: ${message}`));
  }

  async openInput(options: InputOptions): Promise<Input> {
    const pin = await this.#ready(this.#usable().openPin(this.#accept(parseInput(known('openInput', options)))));
    const input = new EventEmitter<{ change: [0 | 1] }>();
    pin.on('change', (level) => input.emit('change', level));
    return Object.assign(input, { read: () => pin.read(), close: () => pin.close() });
  }

  async openCounter(options: CounterOptions): Promise<Counter> {
    const settings = this.#accept(parseInput({ ...known('openCounter', options), mode: 'count' }));
    const pin = await this.#ready(this.#usable().openPin(settings));
    const counter = new PulseCounter(pin);
    const events = new EventEmitter<{ count: [PulseCount] }>();
    counter.on('count', (count) => events.emit('count', count));
    counter.on('warning', (message) => this.#warn(`${pin.name}: ${message}`));
    return Object.assign(events, { read: () => counter.read(), close: () => pin.close() });
  }

  async openOutput(options: OutputOptions): Promise<Output> {
    const raw = known('openOutput', options);
    const read = new Reader(raw);
    orThrow(read.result(read.choice('mode', ['push-pull', 'open-drain'], 'push-pull')));
    const pin = await this.#ready(this.#usable().openPin(this.#accept(parseOutput(raw))));
    const output = new EventEmitter<{ safe: [SafeCause] }>();
    pin.on('safe', (cause) => output.emit('safe', cause));
    return Object.assign(output, {
      write: async (level: unknown) => void (await pin.write(level)),
      close: () => pin.close(),
    });
  }

  scan(options: ScanOptions = {}): ReturnType<Chip['scan']> {
    return scanUnits((line) => this.#ready(this.#openPort('openUart', line)), options);
  }

  findRate(options: RateOptions = {}): ReturnType<Chip['findRate']> {
    return scanRates((line) => this.#ready(this.#openPort('openUart', line)), options);
  }

  async status(): Promise<ChipStatus> {
    const { error, revision, interrupts, realTime, resets, uarts } = await this.#usable().report();
    const counts = uarts.map((uart) => {
      const { rxBytes, txBytes, overruns, parityErrors, framingErrors, noiseErrors, lineErrors, breaks } = uart;
      const { discardedBytes, busyPercent, units } = uart;
      return {
        rxBytes,
        txBytes,
        overruns,
        parityErrors,
        framingErrors,
        noiseErrors,
        lineErrors,
        breaks,
        discardedBytes,
        busyPercent,
        units,
      };
    });
    return { error, revision, interrupts, realTime, resets, uarts: counts };
  }

  close(): Promise<void> {
    return (this.#closed ??= this.#close());
  }

  async #close(): Promise<void> {
    await Promise.allSettled(this.#opening);
    this.#served.stopPolls();
    const outcomes = await UartStream.closeAll([...this.#streams]);
    await this.#device.close();
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  #usable(): Device {
    if (this.#closed) throw new Max3109Error('CLOSED', `${this.name} has been closed. Call openChip again.`);
    return this.#device;
  }

  #accept<T>(checked: Checked<T>): T {
    if (checked.ok) for (const { message } of checked.warnings) this.#warn(`${this.name}: ${message}`);
    return orThrow(checked);
  }

  #openPort(method: 'openUart' | 'openTty' | 'openModbus', options: unknown): Port {
    return this.#openLine(this.#readLine(known(method, options)));
  }

  #readLine(raw: RawSettings): UartSettings {
    return this.#accept(this.#device.bus.path ? parseSerialUart(raw) : parseUart(raw));
  }

  #openLine(line: UartSettings): Port {
    const port = this.#usable().openPort(line);
    return port.on('warning', (message) => this.#warn(`${port.name}: ${message}`));
  }

  #ready<T extends Port | Pin>(resource: T): Promise<T> {
    const opening = whenReady(resource).finally(() => this.#opening.delete(opening));
    this.#opening.add(opening);
    return opening;
  }
}
