import { closeSync, openSync, readSync } from 'node:fs';
import { count, describe, Max3109Error } from '../common';
import { cellText } from '../modbus/map/import/export';
import { exportMap, type ImportedMap, importMap, MAX_BYTES, whyEmpty } from '../modbus/map/import';
import { UsageError, type Values } from './arguments';
import { type Outcome, table } from './outcome';

const REMEDIES: Record<string, string> = {
  numbering: 'Give --numbering wire (from 0), one (from 1) or modicon (30001 is input register 0).',
  base: 'Give it with --base, as in --base 40069.',
  radix: 'Give --radix hex or --radix decimal.',
  scaling: 'Give --scaling multiply, divide or power.',
  byteOrder: 'Give --byte-order CDAB or DCBA, and check a value.',
  sheet: 'Give its name with --sheet.',
  entities: 'Give --entities sensors, binary_sensors or switches.',
  columns: 'Say what each column holds, as in --columns address,name,-,dataType,unit.',
};
const FLAGS: Record<string, string> = { dataType: 'type', byteOrder: 'byte-order', unitid: 'unit' };
const SHOWN = [
  'name',
  'table',
  'address',
  'dataType',
  'byteOrder',
  'bits',
  'scale',
  'scaleBy',
  'offset',
  'unit',
  'min',
  'max',
] as const;

/** One byte more than the importer takes, so that a huge or endless file is refused without being read. */
function readStart(path: string): Uint8Array {
  const bytes = Buffer.alloc(MAX_BYTES + 1);
  let length = 0;
  try {
    const file = path === '-' ? 0 : openSync(path, 'r');
    for (let more = 1; more > 0 && length < bytes.length; length += more)
      more = readSync(file, bytes, length, bytes.length - length, null);
    closeSync(file);
  } catch (error) {
    throw new UsageError(
      `${describe(path)} cannot be read (${(error as NodeJS.ErrnoException).code}). Check its path.`,
    );
  }
  return bytes.subarray(0, length);
}

function remarks({ skipped, notes }: ImportedMap): string[] {
  const at = (lines: number[]) =>
    lines.length === 0
      ? ''
      : `, line${lines.length > 1 ? 's' : ''} ${lines.slice(0, 5).join(', ')}${lines.length > 5 ? ` and ${lines.length - 5} more` : ''}`;
  return [
    ...skipped.map(({ line, reason }) => `Skipped line ${line}: ${reason}`),
    ...notes.map(({ message, lines }) => `Note${at(lines)}: ${message}`),
  ];
}

function listing(imported: ImportedMap): string {
  const { fields, skipped } = imported;
  const keys = SHOWN.filter((key) => fields.some((field) => key in field));
  // A file's text must not steer the terminal.
  const safe = (text: string) => text.replace(/\p{C}/gu, '?').slice(0, 60);
  const rows = fields.map((field) => keys.map((key) => safe(cellText(key, field[key]))));
  const total = `${count(fields.length, 'field')}, ${count(skipped.length, 'row')} skipped.`;
  return [...table([keys, ...rows]), '', ...remarks(imported), total].join('\n');
}

/** Imports a register table as the map node's form does. */
export function map(values: Values, files: string[]): Outcome {
  if (files.length !== 1) throw new UsageError('map takes one file, as in "map registers.csv --numbering wire".');
  const options = { ...values, dataType: values.type, byteOrder: values['byte-order'], unitid: values.unit };
  const result = importMap(readStart(files[0]), options);
  if (!result.ok) {
    const { code, setting, message } = result.problem;
    if (setting === 'file') throw new Max3109Error(code, message);
    if (code === 'AMBIGUOUS') throw new UsageError(`${message} ${REMEDIES[setting]}`);
    throw new UsageError(message.replace(new RegExp(`^${setting}`), `--${FLAGS[setting] ?? setting}`));
  }
  const imported = result.map;
  if (imported.fields.length === 0) {
    const error = { code: 'MISSING', message: whyEmpty(imported) };
    return { ok: false, text: [...remarks(imported), error.message].join('\n'), data: { ...imported, error } };
  }
  if (!values.csv) return { ok: true, text: listing(imported), data: imported };
  if (!values.json) for (const remark of remarks(imported)) console.error(remark);
  return { ok: true, text: exportMap(imported.fields, imported).replace(/\n$/, ''), data: imported };
}
