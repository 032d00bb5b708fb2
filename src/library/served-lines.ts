import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { type Checked, logOnce, Max3109Error, RECURRING } from '../common';
import { Devices as Polled, parseDevices } from '../modbus/device';
import { ModbusListener } from '../modbus/listener';
import { parseMap, type RegisterMap } from '../modbus/map';
import { ModbusSlave } from '../modbus/slave';
import { OWN_FORMAT } from '../modbus/master/settings/options';
import type { DeviceValues, HeardResult, MqttMessage, SlaveWrite } from '../modbus/types';
import type { Port } from '../host';
import type { UartSettings } from '../line/settings';
import type { RawSettings } from '../settings';
import { type LineUse, type Neighbour, refusalOf } from '../modbus/line-use';
import { parseListen } from '../modbus/listener/settings';
import { parseSlave } from '../modbus/slave/settings';
import { isRecord } from '../modbus/map/value';
import type { Devices, Listener, Slave } from './types';

interface Host {
  accept<T>(checked: Checked<T>): T;
  read(raw: RawSettings): UartSettings;
  open(line: UartSettings): Promise<Port>;
  warn(message: string): void;
}

interface Line {
  settings: UartSettings;
  port: Promise<Port>;
  users: Set<Neighbour>;
}

/** The polled devices, slaves and listeners of one chip. Those with equal line settings share their UART. */
export class ServedLines {
  private readonly lines = new Set<Line>();
  private readonly polling = new AbortController();

  constructor(private readonly host: Host) {}

  /** Their timers would keep the program alive once the chip has closed. */
  stopPolls(): void {
    this.polling.abort(new Max3109Error('CLOSED', 'The chip has been closed. Call openChip again.'));
  }

  async openDevices(raw: RawSettings): Promise<Devices> {
    const map = this.mapOf(raw.map);
    if (!map) throw new Max3109Error('MISSING', "openDevices needs the option map. Give the devices' fields.");
    // Here the rate and the format are the line's.
    const own = Object.fromEntries(Object.entries(raw).filter(([name]) => !(name in OWN_FORMAT)));
    const setup = this.host.accept(parseDevices(own, map));
    const { port, leave } = await this.join(raw, { kind: 'sender' });
    const chip = this.polling.signal;
    chip.throwIfAborted();
    const owner = new AbortController();
    const devices = new Polled(port, setup, owner.signal);
    const stop = () => {
      chip.removeEventListener('abort', stop);
      devices.close();
      owner.abort(new Max3109Error('CLOSED', `The devices of ${port.name} have been closed.`));
    };
    chip.addEventListener('abort', stop);
    const usable = () => (owner.signal.throwIfAborted(), devices);
    const events = new EventEmitter<{ values: [DeviceValues]; online: [string, boolean]; publish: [MqttMessage] }>();
    devices.on('values', (values) => events.emit('values', values));
    devices.on('online', (unit, online) => events.emit('online', unit, online));
    devices.on('publish', (message) => events.emit('publish', message));
    devices.on(
      'warning',
      logOnce((text) => this.host.warn(`${port.name}: ${text}`), RECURRING),
    );
    let closed: Promise<void> | undefined;
    return Object.assign(events, {
      snapshot: () => devices.snapshot(),
      write: async (unit: unknown, values: unknown) => void (await usable().write(unit, values)),
      simulate: async (unit: unknown, steering: unknown) => usable().simulate(unit, steering),
      receive: async (message: Parameters<Devices['receive']>[0]) => usable().receive(message),
      connected: () => void (owner.signal.aborted || devices.mqtt.connected()),
      close: () => (closed ??= (stop(), leave())),
    });
  }

  async openSlave(raw: RawSettings): Promise<Slave> {
    const [settings, map] = [this.host.accept(parseSlave(raw)), this.mapOf(raw.map)];
    const { port, leave } = await this.join(raw, { kind: 'slave', units: [settings.unitid] });
    const slave = new ModbusSlave(port, settings, map);
    const events = new EventEmitter<{ write: [SlaveWrite] }>();
    slave.on('write', (write) => events.emit('write', write));
    for (const event of ['warning', 'refusal'] as const)
      slave.on(event, (text) => this.host.warn(`${port.name}: ${text}`));
    slave.start();
    let closed: Promise<void> | undefined;
    return Object.assign(events, {
      async set(values: unknown) {
        if (closed || port.closing) throw new Max3109Error('CLOSED', `The slave of ${port.name} has been closed.`);
        await slave.set(values);
      },
      close: () => (closed ??= slave.close().then(leave)),
    });
  }

  async openListener(raw: RawSettings): Promise<Listener> {
    const [settings, map] = [this.host.accept(parseListen(raw)), this.mapOf(raw.map)];
    const { port, leave } = await this.join(raw, { kind: 'listener' });
    const listener = new ModbusListener(port, settings, map);
    const events = new EventEmitter<{ transaction: [HeardResult] }>();
    listener.on('transaction', (heard) => events.emit('transaction', heard));
    listener.on('warning', (text) => this.host.warn(`${port.name}: ${text}`));
    listener.start();
    let closed: Promise<void> | undefined;
    return Object.assign(events, { close: () => (closed ??= listener.close().then(leave)) });
  }

  private mapOf(map: unknown): RegisterMap | undefined {
    return map === undefined ? undefined : this.host.accept(parseMap(isRecord(map) ? map : { fields: map }));
  }

  private async join(raw: RawSettings, use: LineUse): Promise<{ port: Port; leave: () => Promise<void> }> {
    const settings = this.host.read(raw);
    const shared = [...this.lines].find((line) => isDeepStrictEqual(line.settings, settings));
    const problem = refusalOf({ setting: 'uart', port: settings.uart, use }, settings, [...(shared?.users ?? [])]);
    if (problem) throw new Max3109Error(problem.code, problem.message);
    if (use.kind === 'sender' && [...(shared?.users ?? [])].some((other) => other.use.kind !== 'sender'))
      throw new Max3109Error(
        'CONFLICT',
        'A slave or a listener has this UART, so it has another master. Use the other UART.',
      );
    const line = shared ?? { settings, port: this.host.open(settings), users: new Set<Neighbour>() };
    const user = { name: use.kind === 'sender' ? 'openDevices' : `another ${use.kind}`, use };
    this.lines.add(line);
    line.users.add(user);
    const port = await line.port.catch((error: unknown) => {
      this.lines.delete(line);
      throw error;
    });
    const leave = async () => {
      line.users.delete(user);
      if (line.users.size) return;
      this.lines.delete(line);
      await port.close();
    };
    return { port, leave };
  }
}
