#!/usr/bin/env node
/** The command line. Exit codes: 0 all is well, 1 a fault was found, 2 the command was wrong. */
import { Max3109Error } from '../common';
import { type Arguments, readArguments, UsageError } from './arguments';
import { baud } from './baud';
import { map } from './map';
import { monitor } from './monitor';
import type { Outcome } from './outcome';
import { probe } from './probe';
import { scan } from './scan';
import { selftest } from './selftest';
import { tty } from './tty';
import { USAGE } from './usage';
import { VERSION } from './version';

const COMMANDS = { probe, selftest, baud, map, scan, monitor, tty };

async function run({ command, values, positionals }: Arguments): Promise<Outcome> {
  if (values.version) return { ok: true, text: VERSION, data: { version: VERSION } };
  if (values.help || !command) return { ok: true, text: USAGE, data: { usage: USAGE } };
  return COMMANDS[command](values, positionals);
}

async function main(words: string[]): Promise<number> {
  const asJson = words.includes('--json');
  const printJson = (value: object) => console.log(JSON.stringify(value, null, 2));
  try {
    const { ok, text, data } = await run(readArguments(words));
    if (asJson) printJson({ ok, ...data });
    else console.log(text);
    return ok ? 0 : 1;
  } catch (error) {
    if (!(error instanceof Max3109Error)) throw error;
    if (asJson) printJson({ ok: false, error: { code: error.code, message: error.message } });
    else console.error(error.message);
    return error instanceof UsageError ? 2 : 1;
  }
}

void main(process.argv.slice(2)).then((code) => (process.exitCode = code));
