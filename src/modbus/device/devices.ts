import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { type Checked, describe, type ErrorCode, guarded, listed, Max3109Error } from '../../common';
import type { Port } from '../../host';
import { Reader, type RawSettings, shareOf } from '../../settings';
import { provideUnit, steerUnit } from '../desk';
import { factorsToRead, fieldNamed, type RegisterMap } from '../map';
import { fromJson, isRecord, PLAIN } from '../map/value';
import { ModbusError, ModbusMaster } from '../master';
import type { ModbusJob } from '../master/settings/job';
import { OWN_FORMAT } from '../master/settings/options';
import { CodecError } from '../pdu';
import type { DeviceState, DeviceValues, ModbusFailure, ModbusResult, MqttMessage } from '../types';
import { MqttBridge } from './mqtt/bridge';
import type { Values } from './readings';
import { Schedule } from './schedule';
import { type DeviceSettings, parseDevice } from './settings';
import { type Polls, Unit, type UnitHost } from './unit';

export interface DevicesSetup {
  settings: DeviceSettings;
  map: RegisterMap;
}

type Events = {
  values: [DeviceValues];
  online: [unit: string, online: boolean];
  publish: [MqttMessage];
  /** A figure of `summary` may have changed. */
  status: [];
  warning: [message: string];
};

/** A write that a newer one may replace. */
interface Replaceable {
  key: string;
  result?: Promise<ModbusResult<Values>>;
  newer?: Replaceable;
}

/** The overload is that of the last few slices of time. */
const SLICE_MS = 2000;
const SLICES = 5;
/** Fewer failed polls than these, in number or in percent, are the bad luck of any line. */
const FEW_FAILED = 3;
const FEW_FAILED_PERCENT = 5;
const FAILED_WRITE_MS = 10_000;
/** The device may have carried out a write that failed so. */
const UNCONFIRMED: ErrorCode[] = ['TIMEOUT', 'CRC', 'UNCERTAIN'];

const NO_PERCENTS = { overloadPercent: 0, failedPercent: 0 };

const OPEN = new WeakMap<Port, Set<Devices>>();
let lastDevices = 0;

/** The devices that are polled on a port. */
export const devicesOn = (port: Port): Devices[] => [...(OPEN.get(port) ?? [])];

export function parseDevices(raw: RawSettings, map: RegisterMap): Checked<DevicesSetup> {
  const reader = new Reader(raw);
  if (map.polled.length === 0)
    reader.refuse('map', 'INVALID', 'There is nothing to poll, since read is off for every field. Turn it on for one.');
  const [checked, mapped] = [parseDevice(raw), reader.result(map)];
  if (!checked.ok) return checked;
  return mapped.ok ? { ...checked, value: { settings: checked.value, map } } : mapped;
}

/** All the devices of one kind on a line. */
export class Devices extends EventEmitter<Events> {
  units: Unit[] = [];
  /** Polls that the line has had no time for. */
  skippedPolls = 0;
  /** The last write that failed, until one to its unit succeeds or some time has passed. */
  failedWrite?: ModbusFailure;
  readonly mqtt: MqttBridge = new MqttBridge(this);
  private readonly id = ++lastDevices;
  private readonly master: ModbusMaster;
  private polling = new AbortController();
  private failedWriteTimer?: NodeJS.Timeout;
  private started = false;
  private slices: (Polls & { at: number })[] = [];
  private percents = NO_PERCENTS;
  private answeredAt = 0;
  private readonly lastWrites = new Map<number, Replaceable>();

  /** `owner` ends its writes. */
  constructor(
    private readonly port: Port,
    public setup: DevicesSetup,
    private readonly owner: AbortSignal,
  ) {
    super();
    this.master = new ModbusMaster(port.claim(owner), (message) => this.emit('warning', message));
    OPEN.set(port, (OPEN.get(port) ?? new Set<Devices>()).add(this));
    port.on('condition', this.resume);
    this.open();
  }

  /** `overloadPercent`: how many more polls are asked for than the line has time for. */
  get summary(): { online: number; total: number; unread: number } & typeof NO_PERCENTS {
    const { units } = this;
    const online = units.filter((unit) => unit.online).length;
    const unread = units.reduce((sum, unit) => sum + unit.unread.size, 0);
    return { online, total: units.length, unread, ...(online > 0 ? this.percents : NO_PERCENTS) };
  }

  /** Each unit's state and latest values. `online` is undefined until that is known. */
  snapshot(): DeviceState[] {
    return this.units.map(({ name, id, online, values }) => ({ name, unitid: id, online, values }));
  }

  /** A unit that keeps its name and id keeps its state. One that is no longer polled is reported offline. */
  update(setup: DevicesSetup): void {
    if (isDeepStrictEqual(setup, this.setup)) return;
    this.stop();
    for (const unit of this.units)
      if (unit.online && !setup.settings.units.some(({ name, id }) => name === unit.name && id === unit.id))
        unit.goOffline();
    this.mqtt.withdraw(setup.settings);
    this.setup = setup;
    this.open();
  }

  close(): void {
    this.stop();
    this.mqtt.close();
    clearTimeout(this.failedWriteTimer);
    this.port.off('condition', this.resume);
    OPEN.get(this.port)?.delete(this);
  }

  /** The only unit needs no name. */
  unit(name: unknown): Unit {
    const { units } = this;
    const text = typeof name === 'string' || typeof name === 'number' ? String(name) : undefined;
    const isOnly = units.length === 1 && (name ?? '') === '';
    const unit = isOnly ? units[0] : units.find((each) => each.name === text);
    if (unit) return unit;
    const names = units.slice(0, 5).map((each) => describe(each.name));
    const choices = listed(units.length > 5 ? [...names, `one of ${units.length - 5} more`] : names);
    throw new Max3109Error(
      'INVALID',
      `The unit's name (topic) is ${describe(name)}, which is none here. Give ${choices}.`,
    );
  }

  /** Takes a message from an MQTT broker, or one whose topic is a unit's name. Resolves once its write has ended. */
  async receive(msg: Partial<Record<'topic' | 'payload' | 'retain' | 'unitid', unknown>>): Promise<void> {
    const { topic, payload, retain, unitid } = msg;
    const command = this.mqtt.receive(topic, payload);
    if (!command) return;
    if (retain === true) {
      throw new Max3109Error(
        'INVALID',
        `The command on ${describe(topic)} is retained, so it may be old, and was not carried out. Publish it without retain, and clear that one with an empty retained message.`,
      );
    }
    const { id } = this.unit(command.unit);
    if (Number(unitid ?? id) !== id) {
      throw new Max3109Error(
        'INVALID',
        `msg.unitid is ${describe(unitid)}, but this write would go to unit ${id}, so nothing was sent. Name the unit in msg.topic, and leave unitid out.`,
      );
    }
    await this.write(command.unit, command.values);
  }

  /** Writes `{field: value}` and reads it back. Resolves with what was written, by this write or by its replacement. */
  async write(name: unknown, given: unknown): Promise<ModbusResult<Values>> {
    const unit = this.unit(name);
    const { map, settings } = this.setup;
    const write = fromJson(given);
    const invalid = (message: string) => new ModbusError(message, { code: 'INVALID', unitid: unit.id });
    if (!isRecord(write) || Object.keys(write).length === 0)
      throw invalid(`The values to write are ${describe(given)}, which names no field. Give {field: value}.`);
    const { round, multipleWrites: multiple, expiresMs } = settings;
    const work = { map, write: { ...write }, round, multiple, joinWrites: settings.joinWrites || map.joinWrites };
    try {
      // A value that is refused must not take the place of one that waits.
      factorsToRead(map, write, work);
    } catch (error) {
      throw error instanceof CodecError ? invalid(error.message) : error;
    }
    const fields = Object.keys(write).map((field) => fieldNamed(map, field));
    const own: Replaceable = { key: JSON.stringify([this.id, Object.keys(write)]) };
    const last = this.lastWrites.get(unit.id);
    if (last?.key === own.key) last.newer = own;
    this.lastWrites.set(unit.id, own);
    const replaces = fields.every((field) => field.unit) ? own.key : undefined;

    const send = async () => {
      try {
        const result = await this.run(unit.id, work, { priority: 'high', expiresMs, replaces, signal: this.owner });
        if (this.failedWrite?.unitid === unit.id) this.showWrite();
        await unit.readBack(fields);
        return result;
      } catch (error) {
        if (!(error instanceof ModbusError)) throw error;
        if (error.code === 'REPLACED' && own.newer?.result) return own.newer.result;
        if (!this.owner.aborted) this.showWrite(error.modbus);
        if (error.code === 'CHANGED' || error.modbus.written?.length) await unit.readBack(fields);
        else if (UNCONFIRMED.includes(error.code)) unit.pollSoon(fields);
        throw error;
      }
    };
    return (own.result = send());
  }

  /** Steers a unit on the simulator's wiring `maps`. */
  async simulate(name: unknown, steering: unknown): Promise<void> {
    await steerUnit(this.port, this.unit(name).id, this.setup.map, steering);
  }

  private showWrite(failure?: ModbusFailure): void {
    this.failedWrite = failure;
    clearTimeout(this.failedWriteTimer);
    if (failure) this.failedWriteTimer = setTimeout(() => this.showWrite(), FAILED_WRITE_MS);
    guarded(() => this.emit('status'));
  }

  private run(unitid: number, work: ModbusJob['work'], own: Parameters<UnitHost['read']>[2]) {
    const { settings } = this.setup;
    const { timeoutMs, retries, anyUnit } = settings;
    const format = shareOf(OWN_FORMAT, settings);
    const options = {
      timeoutMs,
      retries,
      anyUnit,
      priority: 'auto' as const,
      ...(Object.keys(format).length > 0 && { format }),
    };
    provideUnit(this.port, unitid, this.setup.map);
    const job = { target: { unitid, fc: 3 }, format: PLAIN, options, work };
    return this.master.run(job, own) as Promise<ModbusResult<Values>>;
  }

  private open(): void {
    const { settings, map } = this.setup;
    const host: UnitHost = {
      settings,
      schedule: new Schedule(map, settings.pollMs),
      signal: (this.polling = new AbortController()).signal,
      read: (unit, fields, options) => this.run(unit, { map, fields, limits: map.limits, partial: true }, options),
      isStarting: () => this.port.condition.state === 'starting',
      values: (unit, values) => {
        this.mqtt.state(unit);
        guarded(() => this.emit('values', values) && this.emit('status'));
      },
      online: ({ name, online = false }) => {
        this.mqtt.availability(name, online);
        guarded(() => this.emit('online', name, online) && this.emit('status'));
      },
      polled: (polls) => this.count(polls),
      idleMs: () => performance.now() - this.answeredAt,
      warn: (message) => guarded(() => this.emit('warning', message)),
    };
    const before = new Map(this.units.map(({ name, online }) => [name, online]));
    this.units = settings.units.map((unit) => new Unit(host, unit, before.get(unit.name)));
    [this.started, this.slices, this.percents] = [false, [], NO_PERCENTS];
    this.resume();
  }

  private stop(): void {
    this.polling.abort();
    for (const unit of this.units) unit.stop();
  }

  private readonly resume = (): void => {
    if (this.started || this.port.condition.state === 'starting') return;
    this.started = true;
    const now = performance.now();
    this.units.forEach((unit, i) => unit.start(i / this.units.length, now));
  };

  private count({ done = 0, skipped = 0, failed = 0 }: Partial<Polls>): void {
    const now = performance.now();
    if (done > 0) this.answeredAt = now;
    this.skippedPolls += skipped;
    this.port.skippedPolls += skipped;
    const latest = this.slices.at(-1);
    if (latest && now < latest.at + SLICE_MS) {
      latest.done += done;
      latest.skipped += skipped;
      latest.failed += failed;
      return;
    }
    const slices = (this.slices = [...this.slices.slice(-SLICES), { at: now, done, skipped, failed }]);
    const sum = (key: keyof Polls) => slices.reduce((total, slice) => total + slice[key], 0);
    const overloadPercent = Math.floor((100 * sum('skipped')) / Math.max(1, sum('done')));
    const share = sum('failed') < FEW_FAILED ? 0 : Math.round((100 * sum('failed')) / (sum('done') + sum('failed')));
    this.percents = { overloadPercent, failedPercent: share < FEW_FAILED_PERCENT ? 0 : share };
    if (this.percents.failedPercent > 0) {
      const remedy = 'The sidebar shows of which. Raise timeoutMs, or check the wiring and the termination.';
      guarded(() => this.emit('warning', `Some polls of units that are online fail. ${remedy}`));
    }
    if (overloadPercent > 0) {
      const remedy = 'Raise pollMs, for the node or for some fields, lower timeoutMs, or raise the baud rate.';
      guarded(() => this.emit('warning', `The line has no time for all polls, so some are skipped. ${remedy}`));
    }
    guarded(() => this.emit('status'));
  }
}
