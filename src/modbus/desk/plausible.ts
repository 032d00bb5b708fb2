/** Values that a real device might give for a field. Pure. */
import { type Field, holdsBits } from '../map';
import { codingOf } from '../map/decode';
import { integerRange } from '../pdu/integers';
import type { FieldValue } from '../types';

type Range = [low: number, high: number];

/** What every scale factor holds. */
export const POWER = -1;
/** A flag or a label that cannot be written changes this often. */
const STATE_SECONDS = 60;

/** By unit of measure in lower case, or else by name. The first that matches counts. */
const BY_UNIT: [RegExp, Range][] = [
  [/^v(ac)?$/, [226, 234]],
  [/^kv$/, [10.8, 11.2]],
  [/^a$/, [3, 9]],
  [/^ma$/, [6, 18]],
  [/^(w|va)$/, [700, 2000]],
  [/^k(w|va)$/, [0.7, 2]],
  [/^var$/, [100, 500]],
  [/^kvar$/, [0.1, 0.5]],
  [/^hz$/, [49.95, 50.05]],
  [/^(°|deg ?)?c$|^℃$/, [20, 40]],
  [/^(°|deg ?)?f$/, [68, 104]],
  [/^k$/, [293, 313]],
  [/^%/, [35, 65]],
  [/^(rpm|1\/min)$/, [1200, 1480]],
  [/^bar$/, [2, 4]],
  [/^(hpa|mbar)$/, [1000, 1025]],
  [/^kpa$/, [200, 400]],
  [/^ppm$/, [420, 900]],
];
const BY_NAME: [RegExp, Range][] = [
  [/power.?factor|cos.?(phi|φ)|(^|[^a-z])pf([^a-z]|$)/, [0.9, 0.99]],
  [/volt/, [226, 234]],
  [/freq|hertz/, [49.95, 50.05]],
  [/temp/, [20, 40]],
  [/current|amp/, [3, 9]],
];
const ANY: Range = [20, 80];
const COUNTER = /^([kmg]?(wh|varh|vah|j)|m[3³]|l|h)$/;

/** A share from 0 to 1 that is the same in every run, and differs from unit to unit and from field to field. */
function shareOf(text: string): number {
  let hash = 0x811c9dc5;
  for (const character of text) hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  return (Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) >>> 0) / 2 ** 32;
}

/** What its limits and its registers allow. The ends of a wide type are left out, since they often mean "no value". */
function roomOf(field: Field): Range {
  const step = field.scale * (field.scaleBy ? 10 ** POWER : 1);
  let ends = [-1e30, 1e30];
  if (!field.dataType.startsWith('float')) {
    const [min, max] = integerRange(codingOf(field)).map((end) => Math.max(-1e14, Math.min(1e14, Number(end))));
    ends = [min < -3 ? min + 1 : min, max > 3 ? max - 1 : max].map((raw) => raw * step + field.offset);
  }
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const within = (value: number) => Math.max(low, Math.min(high, value));
  return [within(field.min ?? low), within(field.max ?? high)];
}

const middleOf = (from: number, span: number): Range => [from + 0.3 * span, from + 0.7 * span];

/** The usual range if the field has room for it, and otherwise the middle of what it has, near to that. */
function fitted([low, high]: Range, [least, max]: Range): Range {
  const min = max > 0 ? Math.max(least, 0) : least;
  if (low >= min && high <= max) return [low, high];
  const span = Math.min(max - min, 2 * Math.max(high, Math.abs(low < min ? min : max)));
  return middleOf(low < min ? min : max - span, span);
}

function numberFor(field: Field, share: number, seconds: number): number {
  const unit = (field.unit ?? '').toLowerCase();
  const [min, max] = roomOf(field);
  if (COUNTER.test(unit) && !field.writable) {
    // Faster than life, so that even a coarse counter is seen to move.
    const step = Math.abs(field.scale);
    const perSecond = field.dataType.startsWith('float') ? 0.001 : step / 10;
    const from = Math.max(min, Math.min(0, max));
    return from + ((Math.min(100 + 900 * share, (max - from) / 4) + perSecond * seconds) % (max - from) || 0);
  }
  const usual =
    BY_UNIT.find(([pattern]) => pattern.test(unit)) ??
    BY_NAME.find(([pattern]) => pattern.test(field.name.toLowerCase()));
  const limited = field.min !== undefined && field.max !== undefined;
  const [low, high] = !usual && limited ? middleOf(min, max - min) : fitted(usual?.[1] ?? ANY, [min, max]);
  const wave = (period: number) => Math.sin(2 * Math.PI * (seconds / period + share));
  return (low + high) / 2 + ((high - low) / 2) * (0.75 * wave(50 + 40 * share) + 0.25 * wave(11 + 6 * share));
}

/** A field that can be written is a setting, and stands still. */
export function plausible(field: Field, unit: number, time: number): FieldValue {
  const seconds = field.writable ? 0 : time;
  const share = shareOf(`${unit} ${field.name}`);
  const state = Math.floor(seconds / STATE_SECONDS + share);
  if (holdsBits(field.table) || field.bits?.flag) return state % 2 === 1;
  if (field.dataType === 'string') return `SIM${unit}`.slice(0, 2 * field.quantity);
  const labels = Object.values(field.labels ?? {});
  // Beside a unit of measure, labels name only special values.
  if (labels.length > 0 && !field.unit) return labels[state % labels.length];
  const value = numberFor(field, share, seconds);
  const isRounded = field.dataType.startsWith('float') && field.min === undefined && field.max === undefined;
  return isRounded ? Number(value.toPrecision(7)) : value;
}
