import { parseArgs } from 'node:util';
import { describe, listed, Max3109Error } from '../common';

export class UsageError extends Max3109Error {
  constructor(message: string) {
    super('USAGE', message);
  }
}

const text = { type: 'string' } as const;
const flag = { type: 'boolean' } as const;

const GENERAL = { json: flag, help: { ...flag, short: 'h' }, version: flag };
const PLACE = { bus: text, simulator: flag, 'bus-number': text, 'chip-select': text, speed: text, address: text };
const CLOCK = { 'clock-hz': text, 'clock-source': text, pll: text };
const LINE = {
  ...PLACE,
  ...CLOCK,
  'irq-line': text,
  'gpio-chip': text,
  uart: text,
  port: text,
  path: text,
  rs485: flag,
  baud: text,
  format: text,
};
const IMPORT = {
  numbering: text,
  table: text,
  base: text,
  unit: text,
  type: text,
  'byte-order': text,
  radix: text,
  scaling: text,
  columns: text,
  ranges: text,
  sheet: text,
  hub: text,
  entities: text,
  count: text,
};
const OPTIONS = {
  probe: PLACE,
  selftest: { ...PLACE, ...CLOCK, 'irq-line': text, 'gpio-chip': text, 'cross-wired': flag },
  baud: { ...CLOCK, format: text },
  map: { ...IMPORT, csv: flag },
  scan: {
    ...LINE,
    'modbus-framing': text,
    units: text,
    fc: text,
    register: text,
    'timeout-ms': text,
    'listen-ms': text,
    'find-rate': flag,
  },
  tty: { ...LINE, flow: text, group: text },
  monitor: { ...LINE, 'modbus-framing': text, seconds: text, pcap: text, view: text, send: text },
};
const ALL = {
  ...GENERAL,
  ...OPTIONS.selftest,
  ...OPTIONS.baud,
  ...OPTIONS.map,
  ...OPTIONS.scan,
  ...OPTIONS.monitor,
  ...OPTIONS.tty,
};

function parse(args: string[]) {
  try {
    return parseArgs({ args, options: ALL, allowPositionals: true });
  } catch (error) {
    // The rest of Node's text is about positional arguments.
    throw new UsageError(`${(error as Error).message.split(/\.\s/)[0]}. See --help.`);
  }
}

export type Values = ReturnType<typeof parse>['values'];

export interface Arguments {
  command?: keyof typeof OPTIONS;
  values: Values;
  positionals: string[];
}

export function readArguments(words: string[]): Arguments {
  const parsed = parse(words);
  const { values } = parsed;
  const [name, ...positionals] = parsed.positionals;
  if (values.help || values.version) return { values, positionals };

  const commands = Object.keys(OPTIONS) as (keyof typeof OPTIONS)[];
  const command = commands.find((known) => known === name);
  if (!command) {
    const cause = name === undefined ? 'No command was given' : `There is no command ${describe(name)}`;
    throw new UsageError(`${cause}. Choose ${listed(commands)}, or see --help.`);
  }
  const stranger = Object.keys(values).find((option) => !(option in GENERAL || option in OPTIONS[command]));
  if (stranger) throw new UsageError(`${command} does not take --${stranger}. See --help.`);
  if (command !== 'baud' && command !== 'map' && positionals.length) {
    throw new UsageError(`${command} takes only options, not ${describe(positionals[0])}. See --help.`);
  }
  return { command, values, positionals };
}
