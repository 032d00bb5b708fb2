import { parseArgs } from 'node:util';
import { describe, Max3109Error } from '../common';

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
const OPTIONS = {
  probe: PLACE,
  selftest: { ...PLACE, ...CLOCK, 'irq-line': text, 'gpio-chip': text, 'cross-wired': flag },
  baud: { ...CLOCK, format: text },
};
const ALL = { ...GENERAL, ...OPTIONS.selftest, ...OPTIONS.baud };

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

  const command = (['probe', 'selftest', 'baud'] as const).find((known) => known === name);
  if (!command) {
    const cause = name === undefined ? 'No command was given' : `There is no command ${describe(name)}`;
    throw new UsageError(`${cause}. Choose probe, selftest or baud, or see --help.`);
  }
  const stranger = Object.keys(values).find((option) => !(option in GENERAL || option in OPTIONS[command]));
  if (stranger) throw new UsageError(`${command} does not take --${stranger}. See --help.`);
  if (command !== 'baud' && positionals.length) {
    throw new UsageError(`${command} takes only options, not ${describe(positionals[0])}. See --help.`);
  }
  return { command, values, positionals };
}
