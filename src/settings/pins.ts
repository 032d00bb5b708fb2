import type { Checked } from '../common/problem';
import { describe, listed } from '../common/describe';
import { Reader } from './reader';
import type { InputSettings, OutputSettings } from '../chip/types';
import type { RawSettings } from './types';

/** The only pins that can carry each signal: UART0's, then UART1's. */
export const SIGNAL_PINS: Readonly<Record<'timer' | 'clock', readonly number[]>> = { timer: [1, 5], clock: [0, 4] };

const PIN = { min: 0, max: 7 };

export function parseInput(raw: RawSettings): Checked<InputSettings> {
  const read = new Reader(raw);
  return read.result({
    pin: read.integer('pin', PIN),
    mode: 'input',
    debounceMs: read.number('debounceMs', { min: 0, max: 3_600_000, fallback: 25, unit: 'ms' }),
    readInitial: read.boolean('readInitial', false),
  });
}

export function parseOutput(raw: RawSettings): Checked<OutputSettings> {
  const read = new Reader(raw);
  const pin = read.integer('pin', PIN);
  const mode = read.choice('mode', ['push-pull', 'open-drain', 'timer', 'clock'], 'push-pull');
  const isSignal = mode === 'timer' || mode === 'clock';
  if (isSignal && read.sound('pin') && !SIGNAL_PINS[mode].includes(pin)) {
    read.refuse(
      'pin',
      'CONFLICT',
      `pin ${pin} has no ${mode} output. Use pin ${listed(SIGNAL_PINS[mode])}, or another mode.`,
    );
  }
  return read.result({
    pin,
    mode,
    initial: read.when(!isSignal).choice('initial', ['keep', 0, 1], 'keep', { low: 0, off: 0, high: 1, on: 1 }),
    frequency: read.when(mode === 'timer').number('frequency', { min: 0, max: 1e6, fallback: 0, unit: 'Hz' }),
  });
}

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
