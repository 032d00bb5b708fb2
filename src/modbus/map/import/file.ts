/** The one importer of register maps: it tells a file's format, and hands the file to that format's reader. */
import { describe, listed, type Problem } from '../../../common';
import type { RawSettings } from '../../../settings';
import { isRecord } from '../value';
import { Drafts, FileProblem, skip } from './drafts';
import { isEspHome, readEspHome } from './esphome';
import { MAP_SETTINGS } from './export';
import { type Grid, gridOf, readGrid, type Sheet } from './grid';
import { readHomeAssistant } from './home-assistant';
import { guessRoles, listsRegisters, type Roles } from './layout';
import { parseImportOptions } from './options';
import { readSunSpec } from './sunspec';
import { readTable } from './table';
import { isZip, MAX_BYTES, textOfFile, tooLarge, withPlainDigits } from './text';
import { plainOf, readTree, textAt, type Tree } from './tree';
import type { ImportedMap, ImportOptions } from './types';

/** A table's columns, for a form that lets the user assign them. */
export type Columns = { title: string; sample: string; role: Roles[number] }[];

/** What a form needs to offer its choices, also where the import fails. */
interface Outline {
  columns?: Columns;
  /** The names of a workbook's sheets. */
  sheets?: string[];
}

/** A problem's `setting` is the option that would settle it, or `file`. */
export type Import = Outline & ({ ok: true; map: ImportedMap } | { ok: false; problem: Problem });

export type WorkbookReader = (bytes: Uint8Array) => Sheet[];

function isTree(text: string): boolean {
  const head = text.slice(0, 100_000);
  return (
    /^(?:\s|(?:\/\/|#).*\n)*(\{\s*["}]|\[\s*([{[\]]|("[^"\n]*"|[-\d.]+)\s*,))/.test(head) ||
    /^[ \t-]*(address|modbus|sensors|binary_sensors|switches|esphome): *([^\s,;]*[ \t]*|\S+ +#.*|[!&[].*)$/m.test(
      head,
    ) ||
    /^[ \t]*- +\{.*\baddress:/m.test(head) ||
    /^[\w-]+: +&\w/m.test(head)
  );
}

/** A map node or the output of `map --json`, or the bare list of fields. */
function ownMap(tree: Tree, text: string): { fields: Tree[]; map?: Tree } | undefined {
  const maps = (tree.list ?? [tree]).flatMap((map) => {
    const fields = map.map?.get('fields')?.list;
    return fields?.length ? { fields, map } : [];
  });
  if (maps.length > 1)
    throw new FileProblem('AMBIGUOUS', 'file', `The file holds ${maps.length} maps. Give one of them.`);
  const isHomeAssistant = /\b((data|input|write)_type|unit_of_measurement|unique_id|scan_interval)\b/.test(text);
  const isList = /^\s*\[/.test(text) && !isHomeAssistant && tree.list?.some((item) => textAt(item, 'address'));
  return maps[0] ?? (isList && tree.list ? { fields: tree.list } : undefined);
}

function readAnyTree(text: string, options: ImportOptions, drafts: Drafts): ImportedMap['format'] {
  // A web page gives no-break spaces, and people put comments into JSON.
  const tree = readTree(text.replaceAll('\xa0', ' ').replace(/^[ \t]*\/\/.*/gm, ''));
  const group = tree.map?.get('group');
  if (group?.map?.has('points')) {
    readSunSpec(group, options, drafts);
    return 'sunspec';
  }
  if ((options.numbering ?? 'wire') !== 'wire')
    drafts.note('The file has wire addresses, so the numbering is not used.');
  if (isEspHome(tree)) {
    readEspHome(tree, drafts);
    return 'esphome';
  }
  const own = ownMap(tree, text);
  if (!own) {
    readHomeAssistant(tree, options, drafts);
    return 'homeassistant';
  }
  for (const key of MAP_SETTINGS) drafts.setting(key, textAt(own.map, key));
  for (const item of own.fields) {
    const field = plainOf(item);
    drafts.add(item.line, () => (isRecord(field) ? { field: { ...field } } : skip('It is no field.')));
  }
  return 'export';
}

function sheetsOf(bytes: Uint8Array, readWorkbook: WorkbookReader): Sheet[] {
  if (bytes.length > MAX_BYTES) throw tooLarge('The file');
  try {
    return readWorkbook(bytes);
  } catch (error) {
    throw new FileProblem('INVALID', 'file', `The file cannot be read as a workbook. ${(error as Error).message}`);
  }
}

/** Sheets may be the tables of one device as well as different devices, so they are never joined. */
function chooseSheet(sheets: Sheet[], wanted: string | undefined, drafts: Drafts): Grid {
  const names = (some: Sheet[], word: string) =>
    listed(
      some.map(({ name }) => describe(name)),
      word,
    );
  if (sheets.length === 0)
    throw new FileProblem('MISSING', 'file', 'The workbook is empty. Give a table of registers.');
  const tables = sheets.filter(({ rows }) => listsRegisters(guessRoles(gridOf(rows))));
  const candidates = tables.length > 0 ? tables : sheets;
  if (wanted === undefined && candidates.length > 1)
    throw new FileProblem('AMBIGUOUS', 'sheet', `The registers may be on the sheet ${names(candidates, 'or')}.`);
  const sheet = wanted === undefined ? candidates[0] : sheets.find(({ name }) => name.trim() === wanted.trim());
  if (!sheet) throw new FileProblem('INVALID', 'sheet', `sheet is ${describe(wanted)}. Give ${names(sheets, 'or')}.`);
  const others = sheets.filter((other) => other !== sheet);
  if (others.length > 0) drafts.note(`Only the sheet ${describe(sheet.name)} is read, not ${names(others, 'or')}.`);
  const rows = sheet.rows.map((row) => ({ ...row, cells: row.cells.map(withPlainDigits) }));
  return { ...gridOf(rows), name: sheet.name };
}

function columnsOf({ header, rows }: Grid, guessed: Roles, roles: Roles): Columns {
  return guessed.map((_, column) => ({
    title: header?.cells[column] ?? '',
    sample: rows.find(({ cells }) => cells[column] && cells.filter(Boolean).length > 1)?.cells[column] ?? '',
    role: roles[column] ?? '',
  }));
}

/** Never guesses what decides a value. Every row ends as a field, in `skipped`, or in a note as a title. */
export function importFile(file: string | Uint8Array, given: RawSettings, readWorkbook: WorkbookReader): Import {
  const checked = parseImportOptions(given);
  if (!checked.ok) return { ok: false, problem: checked.problems[0] };
  const options = checked.value;
  const drafts = new Drafts(options);
  const outline: Outline = {};
  try {
    let grid: Grid;
    if (isZip(file)) {
      const sheets = sheetsOf(file, readWorkbook);
      outline.sheets = sheets.map(({ name }) => name);
      grid = chooseSheet(sheets, options.sheet, drafts);
    } else {
      const text = textOfFile(file);
      if (isTree(text)) return { ok: true, map: drafts.finish(readAnyTree(text, options, drafts)) };
      grid = readGrid(text);
    }
    const guessed = guessRoles(grid);
    const roles = options.columns ?? guessed;
    outline.columns = columnsOf(grid, guessed, roles);
    return { ok: true, map: drafts.finish(readTable(grid, roles, options, drafts)), ...outline };
  } catch (error) {
    if (!(error instanceof FileProblem)) throw error;
    const { code, setting, message } = error;
    return { ok: false, problem: { code, setting, message }, ...outline };
  }
}

/** Why an import that gave no field is of no use. */
export function whyEmpty({ skipped }: ImportedMap): string {
  if (skipped.length === 0) return 'The file lists no registers.';
  return `No row could be used. Line ${skipped[0].line}: ${skipped[0].reason}`;
}
