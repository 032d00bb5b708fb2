/** A unit as a device of Home Assistant's MQTT discovery. Pure. */
import { type Field, holdsBits, type RegisterMap } from '../../map';
import { codingOf } from '../../map/decode';
import { tidy } from '../../map/import/scales';
import { integerRange } from '../../pdu/integers';
import type { DeviceSettings } from '../settings';
import { classesOf } from './classes';
import { idOf, levelOf, literalOf } from './names';

interface Entity extends Record<string, unknown> {
  platform: 'sensor' | 'binary_sensor' | 'number' | 'select' | 'switch';
  /** A Jinja expression of `v`, the field's value. Home Assistant shows `None` as unknown. */
  shows: string;
}

const SWITCH_CLASSES = ['outlet', 'switch'];
const LEAST_STEP = 0.001;
/** A number must have limits, or Home Assistant takes 1 to 100. */
const UNLIMITED = 1e15;

const labelsOf = ({ labels = {} }: Field) => [...new Set(Object.values(labels))];
const listOf = (texts: string[]) => `[${texts.map(literalOf).join(', ')}]`;
const IS_NUMBER = 'v | float(none) is not none';

/** For a bit, or a register whose only labels are on and off. */
function twoStates(field: Field): Entity | undefined {
  const labels = labelsOf(field);
  const isBit = labels.length === 0 && (holdsBits(field.table) || field.bits?.flag);
  const [on, off] = isBit ? ['ON', 'OFF'] : ['on', 'off'].map((to) => labels.find((it) => it.toLowerCase() === to));
  if (!on || !off || labels.length > 2) return undefined;
  const [isOn, isOff] = isBit ? ['true', 'false'] : [on, off].map(literalOf);
  // An entity with a class of another platform would be refused whole.
  const fits = SWITCH_CLASSES.includes(field.deviceClass ?? '') === field.writable;
  return {
    platform: field.writable ? 'switch' : 'binary_sensor',
    device_class: fits ? field.deviceClass : undefined,
    payload_on: on,
    payload_off: off,
    shows: `${literalOf(on)} if v == ${isOn} else ${literalOf(off)} if v == ${isOff} else None`,
  };
}

function choice(field: Field): Entity {
  const labels = labelsOf(field);
  // Home Assistant would take the label "None" for no value, so that one is shown in brackets.
  const nones = labels.filter((label) => /^none$/i.test(label));
  const shown = nones.length > 0 ? `('(' ~ v ~ ')' if v in ${listOf(nones)} else v)` : 'v';
  if (!field.writable) return { platform: 'sensor', shows: shown };
  const bracketed = listOf(nones.map((label) => `(${label})`));
  return {
    platform: 'select',
    options: labels.map((label) => (nones.includes(label) ? `(${label})` : label)),
    command_template: nones.length > 0 ? `{{ value[1:-1] if value in ${bracketed} else value }}` : undefined,
    shows: `${shown} if v in ${listOf(labels)} else None`,
  };
}

/** The least and the greatest value that may be written, and the step between two. */
function rangeOf(field: Field): { min: number; max: number; step: number } {
  const { min = -UNLIMITED, max = UNLIMITED, scale, offset } = field;
  if (field.dataType.startsWith('float') || field.scaleBy) return { min, max, step: LEAST_STEP };
  const [low, high] = integerRange(codingOf(field))
    .map((raw) => Number(raw) * scale + offset)
    .sort((a, b) => a - b);
  const step = Math.abs(scale);
  // A slider counts its steps from its start.
  const onStep = (value: number, round: (steps: number) => number) =>
    tidy(round(tidy((value - offset) / step)) * step + offset);
  return {
    min: onStep(Math.max(min, low), Math.ceil),
    max: onStep(Math.min(max, high), Math.floor),
    step: tidy(step * Math.ceil(tidy(LEAST_STEP / step))),
  };
}

function numbers(field: Field): Entity[] {
  const { state_class, ...classes } = classesOf(field);
  const sensor: Entity = { platform: 'sensor', ...classes, state_class, shows: `v if ${IS_NUMBER} else None` };
  if (!field.writable) return [sensor];
  const { min, max, step } = rangeOf(field);
  const mode = field.min === undefined || field.max === undefined ? 'box' : 'auto';
  // Home Assistant would go on showing the last value within the limits.
  const shows = `v if ${IS_NUMBER} and ${min} <= v | float <= ${max} else None`;
  const number: Entity = { platform: 'number', ...classes, min, max, step, mode, shows };
  // The energy dashboard takes only sensors, so a counter that can be reset is both.
  return state_class.startsWith('total') ? [sensor, number] : [number];
}

function entitiesOf(field: Field): Entity[] {
  if (field.dataType === 'string') return [{ platform: 'sensor', shows: 'v' }];
  const twoStated = twoStates(field);
  if (twoStated) return [twoStated];
  const labels = labelsOf(field);
  // With a unit, labels name a few special values of a measure, unless they are themselves the values to choose from.
  const isChoice = !field.unit || (field.writable && labels.every((label) => Number.isFinite(parseFloat(label))));
  return labels.length > 0 && isChoice ? [choice(field)] : numbers(field);
}

/** `topic` is that of the unit, `PREFIX/NAME`. */
export function discoveryOf(
  topic: string,
  name: string,
  map: RegisterMap,
  { willTopic, heartbeatMs, pollMs }: DeviceSettings,
): { topic: string; payload: object } {
  const id = idOf(topic);
  const factors = new Set(map.fields.map(({ scaleBy }) => scaleBy));
  const components = map.fields.flatMap((field) =>
    (factors.has(field.name) ? [] : entitiesOf(field)).flatMap(({ shows, ...entity }) => {
      const isSensor = entity.platform.endsWith('sensor');
      if (isSensor && !field.read) return [];
      const key = `${entity.platform}-${idOf(field.name)}`;
      const state = {
        state_topic: `${topic}/state`,
        value_template: `{% set v = value_json.get(${literalOf(field.name)}) %}{{ ${shows} }}`,
      };
      // A node that has been deleted sends no last message, so its values must run out.
      const own = isSensor
        ? { expire_after: 60 + Math.ceil((3 * (heartbeatMs || (field.pollMs ?? pollMs))) / 1000) }
        : { command_topic: `${topic}/set/${levelOf(field.name)}` };
      const all = { ...entity, name: field.name, unique_id: `${id}-${key}`, ...(field.read && state), ...own };
      return [[key, Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined))] as const];
    }),
  );
  return {
    topic: `homeassistant/device/${id}/config`,
    payload: {
      device: { identifiers: [id], name: /^\d+$/.test(name) ? topic.split('/').slice(-2).join(' ') : name },
      origin: { name: 'node-red-max3109' },
      availability: [`${topic}/online`, willTopic].filter(Boolean).map((each) => ({ topic: each })),
      availability_mode: 'all',
      components: Object.fromEntries(components),
    },
  };
}
