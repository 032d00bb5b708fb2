import type { InputSettings, OutputSettings } from '../../chip/types';
import { type Checked, describe, listed } from '../../common';
import {
  choice,
  custom,
  DAY_MS,
  flag,
  integer,
  number,
  parserOf,
  type RawSettings,
  Reader,
  readSettings,
} from '../../settings';

/** The only pins that can carry each signal: UART0's, then UART1's. */
export const SIGNAL_PINS: Readonly<Record<'timer' | 'clock', readonly number[]>> = { timer: [1, 5], clock: [0, 4] };

const pin = integer('A pin belongs to one node', { min: 0, max: 7 });
const isSignal = (mode: unknown) => mode === 'timer' || mode === 'clock';
const isCounting = ({ mode }: RawSettings) => mode === 'count';
const LEVEL_NAMES = { low: 0, off: 0, high: 1, on: 1 } as const;

export const INPUT = {
  pin,
  mode: choice('Sends each new level, or [counts pulses](#counting-pulses)', ['level', 'count']),
  edge: choice('The edges that count', ['rising', 'falling', 'both'], { when: isCounting }),
  reportMs: number('How often the count is sent', {
    min: 50,
    max: DAY_MS,
    unit: 'ms',
    default: 1000,
    when: isCounting,
  }),
  debounceMs: number('After an edge it waits so long, reads the pin, and sends if the level is new', {
    min: 0,
    max: 3_600_000,
    unit: 'ms',
    default: 25,
  }),
  readInitial: flag('Also sends the level at the start'),
};

export const OUTPUT = {
  pin,
  mode: choice('`timer` is a square wave, on pins 1 and 5; `clock` is the reference clock, on pins 0 and 4', [
    'push-pull',
    'open-drain',
    'timer',
    'clock',
  ]),
  initial: choice('The level when the node starts; `keep` is what the chip holds, or `safeLevel`', ['keep', 0, 1], {
    aliases: LEVEL_NAMES,
    when: ({ mode }) => !isSignal(mode),
  }),
  safeLevel: {
    ...custom<0 | 1 | undefined, 0 | 1 | 'none'>(
      'The level that the pin takes when its flow is gone: see [Safe levels](#safe-levels)',
      (read, name) => {
        const level = read.choice(name, ['none', 0, 1] as const, 'none', LEVEL_NAMES);
        return level === 'none' ? undefined : level;
      },
      { default: '', shown: 'none', when: ({ mode }) => !isSignal(mode) },
    ),
    takes: '0, 1',
  },
  watchdogMs: number('The pin also takes `safeLevel` after so long without an input', {
    min: 0,
    max: DAY_MS,
    unit: 'ms',
    optional: true,
    shown: '0 (off)',
    when: ({ mode }) => !isSignal(mode),
  }),
  frequency: number('Of a timer', {
    min: 0,
    max: 1e6,
    unit: 'Hz',
    default: 0,
    shown: '0 (off)',
    when: ({ mode }) => mode === 'timer',
  }),
};

export function parseInput(raw: RawSettings): Checked<InputSettings> {
  const read = new Reader(raw);
  const { mode, edge, reportMs, ...input } = readSettings(read, INPUT);
  return read.result({ ...input, mode: 'input', ...(mode === 'count' && { count: { edge, reportMs } }) });
}

export const parseOutput: (raw: RawSettings) => Checked<OutputSettings> = parserOf(OUTPUT, (output, read) => {
  const { pin, mode, safeLevel, watchdogMs } = output;
  if (watchdogMs && safeLevel === undefined && read.sound('safeLevel')) {
    const message = `watchdogMs is ${watchdogMs}, but there is no safeLevel for the pin to take. Set safeLevel to 0 or 1, or watchdogMs to 0.`;
    read.refuse('watchdogMs', 'CONFLICT', message);
  }
  if (!isSignal(mode) || !read.sound('pin') || SIGNAL_PINS[mode].includes(pin)) return;
  const message = `pin ${pin} has no ${mode} output. Use pin ${listed(SIGNAL_PINS[mode])}, or another mode.`;
  read.refuse('pin', 'CONFLICT', message);
});

// Empty text and null are low, as they are for the Raspberry Pi's own GPIO node.
const LEVELS = new Map<unknown, 0 | 1 | 'toggle'>([
  ...[0, false, null, '', '0', 'false', 'off'].map((value) => [value, 0] as const),
  ...[1, true, '1', 'true', 'on'].map((value) => [value, 1] as const),
  ['toggle', 'toggle'],
]);

/** The payload of a message to an output. */
export function parseLevel(value: unknown): Checked<0 | 1 | 'toggle'> {
  const level = LEVELS.get(typeof value === 'string' ? value.trim().toLowerCase() : value);
  if (level !== undefined) return { ok: true, value: level, warnings: [] };
  const message = `payload is ${describe(value)}, which is not a level. Send 0, 1, true, false, "on", "off" or "toggle".`;
  return { ok: false, problems: [{ code: 'INVALID', setting: 'payload', message }] };
}
