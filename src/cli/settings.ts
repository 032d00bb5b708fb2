import type { BusSettings, ChipSettings } from '../chip';
import { type Checked, describe } from '../common';
import { parseBus, parseChip } from '../host/settings';
import { UsageError, type Values } from './arguments';

export interface Place {
  bus: BusSettings;
  chip: ChipSettings;
}

/** Options that mean nothing on the other bus. Ignored, they would send the command to another chip than was meant. */
const ONLY_ON = { 'chip-select': 'spi', speed: 'spi', address: 'i2c' } as const;

/** `--clock-hz` is the nodes' `clockHz`. */
export function propertiesOf(values: Values): Record<string, unknown> {
  const camel = (option: string) => option.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  return Object.fromEntries(Object.entries(values).map(([option, value]) => [camel(option), value]));
}

export function accept<T>(checked: Checked<T>): T {
  if (checked.ok) return checked.value;
  throw new UsageError(checked.problems.map(({ message }) => message).join('\n'));
}

export const readChip = (values: Values): ChipSettings => accept(parseChip(propertiesOf(values)));

/** Undefined if no bus is named. Other devices share the buses, so no place is ever guessed. */
export function readPlace(values: Values): Place | undefined {
  const { bus, simulator } = values;
  if (bus !== undefined && simulator) throw new UsageError('--bus cannot go with --simulator. Give one of them.');
  if (bus !== undefined && bus !== 'spi' && bus !== 'i2c') {
    throw new UsageError(`--bus is ${describe(bus)}. Choose spi or i2c, or give --simulator.`);
  }
  for (const [option, kind] of Object.entries(ONLY_ON)) {
    if (option in values && bus !== kind) throw new UsageError(`--${option} needs --bus ${kind}.`);
  }
  if ('bus-number' in values && !bus) throw new UsageError('--bus-number needs --bus spi or --bus i2c.');
  if (!bus && !simulator) return undefined;
  return { bus: accept(parseBus({ ...propertiesOf(values), kind: bus ?? 'simulator' })), chip: readChip(values) };
}
