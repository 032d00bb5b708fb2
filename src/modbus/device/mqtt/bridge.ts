import { describe, guarded, Max3109Error } from '../../../common';
import type { Field, RegisterMap } from '../../map';
import type { MqttMessage } from '../../types';
import type { DeviceSettings } from '../settings';
import type { Unit } from '../unit';
import { discoveryOf } from './discovery';
import { levelOf } from './names';

/** What the bridge needs of its devices. */
interface Devices {
  setup: { settings: DeviceSettings; map: RegisterMap };
  units: readonly Unit[];
  emit(event: 'publish', message: MqttMessage): unknown;
  emit(event: 'warning', message: string): unknown;
}

export interface Command {
  unit: unknown;
  values: unknown;
}

const HOME_ASSISTANT_STATUS = 'homeassistant/status';
/** Without a sign of the broker, what is sent once may have come before the connection. So it is repeated. */
const FIRST_REPEAT_MS = 10_000;
const REPEAT_MS = 300_000;

/** So many topics that are no longer used are remembered. The oldest gives way. */
const MOST_LEFT = 1024;

const OPEN = new Set<MqttBridge>();

/** An mqtt in node may have made a number of the label "1.0". As a number it would be taken for a raw value. */
function valueFor(field: Field | undefined, payload: unknown): unknown {
  if (typeof payload !== 'number' && typeof payload !== 'boolean') return payload;
  if (field?.dataType === 'string') return String(payload);
  const labels = Object.values(field?.labels ?? {});
  return labels.find((label) => label === String(payload) || Number(label) === payload) ?? payload;
}

/** The topics of some devices: what to publish, and what a message from the broker asks for. It has no client. */
export class MqttBridge {
  private timer?: NodeJS.Timeout;
  /** The topics of units that a deploy has dropped, each with its values as nulls, until the broker is known to have them. */
  private readonly left = new Map<string, object>();

  constructor(private readonly devices: Devices) {
    OPEN.add(this);
    this.repeatAfter(FIRST_REPEAT_MS);
  }

  close(): void {
    clearTimeout(this.timer);
    OPEN.delete(this);
  }

  /** Discovery, and each unit's values and availability as far as they are known. */
  publishAll(): void {
    const { map, settings } = this.devices.setup;
    for (const topic of this.left.keys()) {
      if ([...OPEN].some((bridge) => bridge.unitAt(`${topic}/`))) this.left.delete(topic);
      else this.publishLeft(topic);
    }
    if (!settings.mqttPrefix) return;
    for (const unit of this.devices.units) {
      const { name, online, timestamp } = unit;
      const topic = this.topicOf(name);
      if (this.others().some((other) => other.unitAt(`${topic}/`))) {
        const message = `Two device nodes publish under ${describe(topic)}. Give each its own mqttPrefix.`;
        guarded(() => this.devices.emit('warning', message));
      }
      if (settings.discovery) this.publish(discoveryOf(topic, name, map, settings), 1);
      if (timestamp !== undefined) this.state(unit);
      if (online !== undefined) this.availability(name, online);
    }
  }

  /** The client has connected to the broker. */
  connected(): void {
    clearTimeout(this.timer);
    this.publishAll();
    this.left.clear();
  }

  /**
   * Before new settings, since the broker keeps what was last said of a unit or under a prefix that they lack. A full
   * deploy also restarts the broker node, which drops what it is given until it has connected.
   */
  withdraw({ mqttPrefix, units }: DeviceSettings): void {
    for (const { name, values } of this.prefix ? this.devices.units : []) {
      if (mqttPrefix === this.prefix && units.some((unit) => unit.name === name)) continue;
      const topic = this.topicOf(name);
      this.left.set(topic, Object.fromEntries(Object.keys(values).map((field) => [field, null])));
      this.publishLeft(topic);
      if (this.left.size > MOST_LEFT) this.left.delete(this.left.keys().next().value ?? '');
    }
  }

  private publishLeft(topic: string): void {
    this.publish({ topic: `${topic}/online`, payload: 'offline' }, 1);
    this.publish({ topic: `${topic}/state`, payload: this.left.get(topic) ?? {} }, 0);
  }

  /** Gives the write that a message asks for, if any. One that is not from the broker is itself that write. */
  receive(topic: unknown, given: unknown): Command | undefined {
    const { map, settings } = this.devices.setup;
    const plain = { unit: topic, values: given };
    if (typeof topic !== 'string' || this.devices.units.some(({ name }) => name === topic)) return plain;
    const payload = Buffer.isBuffer(given) ? given.toString() : given;
    if (topic === HOME_ASSISTANT_STATUS) return void (payload === 'online' && this.publishAll());
    if (topic && topic === settings.willTopic) return void (payload === 'online' && this.connected());

    const unit = this.unitAt(topic);
    if (!unit && this.others().some((other) => other.unitAt(topic))) return undefined;
    if (!unit && !topic.includes('/set/')) return plain;
    if (!unit) throw new Max3109Error('INVALID', `The topic ${describe(topic)} is of no unit here. ${this.howTo()}`);
    const rest = topic.slice(this.topicOf(unit).length + 1);
    // Its own messages come back under PREFIX/#, and an empty one only clears a retained command.
    if (rest === 'state' || rest === 'online' || payload === '') return undefined;
    if (!rest.startsWith('set/'))
      throw new Max3109Error('INVALID', `The topic ${describe(topic)} names no field. ${this.howTo()}`);
    const level = rest.slice('set/'.length);
    const field = map.fields.find(({ name }) => levelOf(name) === level) ?? map.field(level);
    return { unit, values: { [field?.name ?? level]: valueFor(field, payload) } };
  }

  private howTo(): string {
    if (!this.prefix) return 'Set mqttPrefix to take commands from MQTT.';
    return `Publish to a topic such as ${this.topicOf(this.devices.units[0].name)}/set/FIELD.`;
  }

  private get prefix(): string {
    return this.devices.setup.settings.mqttPrefix;
  }

  private topicOf(name: string): string {
    return `${this.prefix}/${levelOf(name)}`;
  }

  /** The name of the unit that a topic is under. */
  private unitAt(topic: string): string | undefined {
    if (!this.prefix || !topic.startsWith(`${this.prefix}/`)) return undefined;
    return this.devices.units.find(({ name }) => topic.startsWith(`${this.topicOf(name)}/`))?.name;
  }

  private others(): MqttBridge[] {
    return [...OPEN].filter((other) => other !== this);
  }

  state(unit: Unit): void {
    if (this.prefix) this.publish({ topic: `${this.topicOf(unit.name)}/state`, payload: unit.values }, 0);
  }

  availability(name: string, online: boolean): void {
    if (this.prefix) this.publish({ topic: `${this.topicOf(name)}/online`, payload: online ? 'online' : 'offline' }, 1);
  }

  /** All is retained, since Home Assistant subscribes to a state only after it has read the discovery. */
  private publish(message: Pick<MqttMessage, 'topic' | 'payload'>, qos: 0 | 1): void {
    guarded(() => this.devices.emit('publish', { ...message, qos, retain: true }));
  }

  private repeatAfter(ms: number): void {
    this.timer = setTimeout(() => {
      this.repeatAfter(REPEAT_MS);
      this.publishAll();
    }, ms);
  }
}
