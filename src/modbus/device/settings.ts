import { describe } from '../../common';
import { custom, flag, integer, parserOf, pick, type Reader, time, type Values } from '../../settings';
import { rangeOf } from '../map/unit-list';
import { isRecord } from '../map/value';
import { OWN_FORMAT, TRANSACTION, WRITING } from '../master/settings/options';

export interface NamedUnit {
  name: string;
  id: number;
}

const MAX_UNIT = 255;

/** Pairs of a name, if there is one, and the text of an id or a range. */
function entriesOf(reader: Reader, setting: string): [name: string | undefined, ids: string][] {
  const value = reader.raw[setting];
  if (isRecord(value)) return Object.entries(value).map(([name, id]) => [name, String(id)]);
  const text = Array.isArray(value) ? value.join() : reader.text(setting, '1');
  return text.split(/[,;\n]/).flatMap((entry): [string | undefined, string][] => {
    const at = entry.lastIndexOf('=');
    if (at >= 0) return [[entry.slice(0, at).trim(), entry.slice(at + 1).trim()]];
    return (entry.replace(/\s*-\s*/g, '-').match(/\S+/g) ?? []).map((ids) => [undefined, ids]);
  });
}

function readUnits(reader: Reader, setting: string): NamedUnit[] {
  const units: NamedUnit[] = [];
  const refuse = (why: string) => (reader.reject(setting, 'INVALID', why), []);
  const howTo = 'Write it as 1-12, or with names as incomer=1, pv=7.';
  for (const [given, ids] of entriesOf(reader, setting)) {
    const [low, high] = rangeOf(ids, MAX_UNIT) ?? [0, 0];
    if (!low) return refuse(`but ${describe(ids)} is no unit id from 1 to ${MAX_UNIT}. ${howTo}`);
    if (given === '' || given?.includes('=') || (given && low < high))
      return refuse(`but a name stands for one unit, and commas part them. ${howTo}`);
    for (let id = low; id <= high; id++) {
      const name = given ?? String(id);
      const twin = units.find((unit) => unit.id === id || unit.name === name);
      if (twin) return refuse(`which has ${twin.id === id ? `unit ${id}` : describe(name)} twice. Leave one out.`);
      units.push({ name, id });
    }
  }
  return units.length > 0 || !reader.sound(setting) ? units : refuse(`which names no unit. ${howTo}`);
}

function readTopic(reader: Reader, setting: string): string {
  const topic = reader.text(setting, '').replace(/\/+$/, '');
  if (/[+#\p{Cc}]|^\$/u.test(topic))
    reader.reject(setting, 'INVALID', 'but a topic has no + or #, and no $ at its start. Write it as in site/meters.');
  return topic;
}

export const POLLING = {
  units: custom<NamedUnit[], number | string | readonly (number | string)[] | Readonly<Record<string, number>>>(
    '`1-12`, or with names: `incomer=1, pv=7`. A unit without a name is named by its number',
    readUnits,
    { default: '1' },
  ),
  pollMs: time('For fields without their own', { min: 1, default: 5000 }),
  ...pick(TRANSACTION, 'timeoutMs', 'retries'),
  offlineAfter: integer('Failed polls in a row', { min: 1, max: 1000, default: 2 }),
  heartbeatMs: time('All values are sent at least this often; 0 sends every reading', { default: 60_000 }),
  ...WRITING,
  multipleWrites: flag('Writes one coil or register with function code 15 or 16, as some devices need'),
  expiresMs: { ...TRANSACTION.expiresMs, meaning: 'A write that has not begun within this time is never sent' },
  ...pick(TRANSACTION, 'anyUnit'),
  ...OWN_FORMAT,
};

export const MQTT = {
  mqttPrefix: custom('Turns on the third output. Its topics begin with this', readTopic, { default: '' }),
  discovery: flag('Announces each unit to Home Assistant'),
  willTopic: custom(
    "Where the broker node's birth message is `online` and its last will `offline`. Home Assistant's entities then follow it",
    readTopic,
    { default: '' },
  ),
};

export const DEVICE = { ...POLLING, ...MQTT };

export type DeviceSettings = Values<typeof DEVICE>;

/** The properties of a `max3109-device` node, but for its port and its map. */
export const parseDevice = parserOf(DEVICE, ({ discovery, mqttPrefix, stopBits }, reader) => {
  if (stopBits === 1.5) reader.reject('stopBits', 'INVALID', 'which only words of 5 bits have. Choose 1 or 2.');
  if (discovery && !mqttPrefix && reader.sound('mqttPrefix'))
    reader.refuse('mqttPrefix', 'MISSING', 'Discovery needs topics. Set mqttPrefix, as to site/meters.');
});
