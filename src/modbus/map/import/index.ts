/** The one importer of register maps, for the form, the command line and the library. */
import type { Problem } from '../../../common';
import type { RawSettings } from '../../../settings';
import { isRecord } from '../value';
import { Drafts, FileProblem, skip } from './drafts';
import { type Grid, readGrid } from './grid';
import { readHomeAssistant } from './home-assistant';
import { guessRoles, type Roles } from './layout';
import { parseImportOptions } from './options';
import { readSunSpec } from './sunspec';
import { readTable } from './table';
import { textOfFile } from './text';
import { plainOf, readTree, textAt, type Tree } from './tree';
import type { ImportedMap, ImportOptions } from './types';

export { COLUMN_ROLES } from './columns';
export { exportMap } from './export';
export { CHOICES } from './options';
export { MAX_BYTES } from './text';
export type * from './types';

/** A table's columns, for a form that lets the user assign them. */
export type Columns = { title: string; sample: string; role: Roles[number] }[];

/** A problem's `setting` is the option that would settle it, or `file`. */
export type Import = { columns?: Columns } & ({ ok: true; map: ImportedMap } | { ok: false; problem: Problem });

function isTree(text: string): boolean {
  const head = text.slice(0, 100_000);
  return (
    /^(?:\s|(?:\/\/|#).*\n)*(\{\s*["}]|\[\s*[{\]])/.test(head) ||
    /^[ \t-]*(address|modbus|sensors|binary_sensors|switches): *([^\s,;]*[ \t]*|\S+ +#.*|[!&[].*)$/m.test(head) ||
    /^[ \t]*- +\{.*\baddress:/m.test(head) ||
    /^[\w-]+: +&\w/m.test(head)
  );
}

/** The `fields` of a map node or of `map --json`, or the bare list. */
function ownFields(tree: Tree, text: string): Tree[] | undefined {
  const maps = (tree.list ?? [tree]).flatMap((item) => {
    const fields = item.map?.get('fields')?.list;
    return fields?.length ? [fields] : [];
  });
  if (maps.length > 1)
    throw new FileProblem('AMBIGUOUS', 'file', `The file holds ${maps.length} maps. Give one of them.`);
  const isHomeAssistant = /\b(data_type|input_type|unit_of_measurement|unique_id|scan_interval)\b/.test(text);
  const isList = /^\s*\[/.test(text) && !isHomeAssistant && tree.list?.some((item) => textAt(item, 'address'));
  return maps[0] ?? (isList ? tree.list : undefined);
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
  const own = ownFields(tree, text);
  if (!own) readHomeAssistant(tree, drafts);
  for (const item of own ?? []) {
    const field = plainOf(item);
    drafts.add(item.line, () => (isRecord(field) ? { field: { ...field } } : skip('It is no field.')));
  }
  return own ? 'export' : 'homeassistant';
}

function columnsOf({ header, rows }: Grid, guessed: Roles, roles: Roles): Columns {
  return guessed.map((_, column) => ({
    title: header?.cells[column] ?? '',
    sample: rows.find(({ cells }) => cells[column] && cells.filter(Boolean).length > 1)?.cells[column] ?? '',
    role: roles[column] ?? '',
  }));
}

/** Never guesses how addresses count. Every row ends as a field or in `skipped`. */
export function importMap(file: string | Uint8Array, given: RawSettings = {}): Import {
  const checked = parseImportOptions(given);
  if (!checked.ok) return { ok: false, problem: checked.problems[0] };
  const options = checked.value;
  const drafts = new Drafts(options.unitid?.toString());
  let columns: Columns | undefined;
  try {
    const text = textOfFile(file);
    if (isTree(text)) return { ok: true, map: drafts.finish(readAnyTree(text, options, drafts)) };
    const grid = readGrid(text);
    const guessed = guessRoles(grid);
    const roles = options.columns ?? guessed;
    columns = columnsOf(grid, guessed, roles);
    return { ok: true, map: drafts.finish(readTable(grid, roles, options, drafts)), columns };
  } catch (error) {
    if (!(error instanceof FileProblem)) throw error;
    const { code, setting, message } = error;
    return { ok: false, problem: { code, setting, message }, columns };
  }
}

/** Why an import that gave no field is of no use. */
export function whyEmpty({ skipped }: ImportedMap): string {
  if (skipped.length === 0) return 'The file lists no registers.';
  return `No row could be used. Line ${skipped[0].line}: ${skipped[0].reason}`;
}
