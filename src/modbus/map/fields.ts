import { describe, type Problem, Once } from '../../common';
import { type RawSettings, Reader, variableIn } from '../../settings';
import type { ValueFormat } from '../pdu/format';
import { type Field, readField, READ_CODE, type Table, TABLES } from './field';
import { checkFieldKeys } from './field-keys';
import { fromJson, isRecord, PLAIN } from './value';

export const MAX_FIELDS = 10_000;

/** What a request settles for its own fields. A map's fields have none of it. */
export interface FieldContext {
  table?: Table;
  format?: ValueFormat;
  unitid?: number;
}

/** One entry of a list: its field, unless it has problems. */
export interface CheckedField {
  field?: Field;
  problems: Problem[];
  warnings: Problem[];
}

/** A form that has no fields saves an empty list or an empty text. */
export function hasFields(value: unknown): boolean {
  const list = fromJson(value) ?? '';
  return Array.isArray(list) ? list.length > 0 : typeof list !== 'string' || list.trim() !== '';
}

function readTable(reader: Reader, raw: RawSettings, given: Table | undefined): Table {
  const aliases = {
    coils: 'coil',
    discreteinput: 'discrete',
    holdingregister: 'holding',
    inputregister: 'input',
  } as const;
  if (!given) return reader.choice('table', TABLES, 'holding', aliases);
  // Any other text is the flow's own, such as the name of a table in its database.
  const named = new Reader(raw).choice('table', TABLES, given, aliases);
  if (named !== given) {
    const remedy = `Choose function code ${READ_CODE[named]}, or use a map, which spans the tables.`;
    reader.reject('table', 'INVALID', `but function code ${READ_CODE[given]} reads the ${given} table. ${remedy}`);
  }
  return given;
}

/** A field by itself. */
export function checkField(item: unknown, { table, format = PLAIN, unitid }: FieldContext = {}): CheckedField {
  if (!isRecord(item)) {
    const message = `it is ${describe(item)}. Give an object with a name and an address.`;
    return { problems: [{ code: 'INVALID', setting: 'name', message }], warnings: [] };
  }
  const reader = new Reader(item);
  const field = readField(reader, item, readTable(reader, item, table), format);
  checkFieldKeys(reader, item, field, unitid);
  const checked = reader.result(field);
  return checked.ok
    ? { field, problems: [], warnings: checked.warnings }
    : { problems: checked.problems, warnings: [] };
}

const isWholeNumber = ({ table, dataType, bits, labels, scaleBy }: Field) =>
  READ_CODE[table] > 2 && dataType.includes('int') && !bits?.flag && !labels && !scaleBy;

/** For each whole field that begins inside another, that other. */
function overlapsIn(fields: Field[]): Map<Field, Field> {
  const whole = fields.filter(({ bits, alone, read }) => !bits && !alone && read).sort((a, b) => a.address - b.address);
  const reaching = new Map<Table, Field>();
  const overlaps = new Map<Field, Field>();
  for (const field of whole) {
    const other = reaching.get(field.table);
    const end = other ? other.address + other.quantity : 0;
    if (other && field.address < end) overlaps.set(field, other);
    if (field.address + field.quantity > end) reaching.set(field.table, field);
  }
  return overlaps;
}

const spanOf = ({ table, address, quantity }: Field) => [table, address, quantity].join();

/** Adds what is wrong between fields: a name used twice, an overlap, or a `scaleBy` that leads nowhere. */
export function checkTogether(entries: readonly CheckedField[]): CheckedField[] {
  const byName = new Map<string, Field>();
  for (const { field } of entries) if (field && !byName.has(field.name)) byName.set(field.name, field);
  const overlaps = overlapsIn([...byName.values()]);
  const alone = new Map([...byName.values()].filter((field) => field.alone).map((field) => [spanOf(field), field]));
  // Not by identity: the form checks a row once, however often it is listed.
  const names = new Set<string>();
  return entries.map((entry) => {
    const { field } = entry;
    const refuse = (setting: string, message: string) => ({
      problems: [{ code: 'INVALID' as const, setting, message }],
      warnings: [],
    });
    if (field && names.has(field.name)) {
      return refuse('name', `the name ${describe(field.name)} is used twice. Give each field its own.`);
    }
    if (field) names.add(field.name);
    const twin = field && alone.size > 0 && !field.alone && alone.get(spanOf(field));
    if (twin) {
      return refuse(
        'alone',
        `it has the same registers as ${describe(twin.name)}, which is read alone. Tick Read alone (alone) for both.`,
      );
    }
    const other = field && overlaps.get(field);
    if (other) {
      const message =
        `${describe(field.name)} overlaps ${describe(other.name)}. Correct an address or a type. ` +
        'If the device gives this field only when it is read by itself, tick Read alone (alone).';
      entry = { ...entry, warnings: [...entry.warnings, { code: 'OVERLAP', setting: 'address', message }] };
    }
    if (field?.scaleBy === undefined) return entry;
    const factor = byName.get(field.scaleBy);
    if (factor && isWholeNumber(factor)) return entry;
    const why = factor ? 'which is not a plain whole number' : 'but no usable field has that name';
    return refuse(
      'scaleBy',
      `scaleBy is ${describe(field.scaleBy)}, ${why}. Name the field that holds the power of ten.`,
    );
  });
}

/** Hands `reader` the problems of the first bad field, or else one warning for each kind. */
function reportFields(reader: Reader, entries: readonly CheckedField[]): Field[] {
  const kinds = new Once();
  for (const [index, { problems, warnings }] of entries.entries()) {
    for (const { code, message } of problems) reader.refuse('fields', code, `Field ${index + 1}: ${message}`);
    if (problems.length > 0) return [];
    for (const { code, setting, message } of warnings) {
      if (kinds.first(setting)) reader.warn('fields', code, `Field ${index + 1}: ${message}`);
    }
  }
  return entries.flatMap(({ field }) => field ?? []);
}

export function readFields(reader: Reader, value: unknown, check: (item: unknown) => CheckedField): Field[] {
  const list = fromJson(value);
  if (variableIn(value)) {
    // For the reader's own words on a variable that is not set.
    reader.text('fields');
    return [];
  }
  if (!Array.isArray(list) || list.length > MAX_FIELDS) {
    const remedy = Array.isArray(list) ? 'Remove those that you do not need.' : 'Give [{name, address}, …].';
    reader.reject('fields', 'INVALID', `which is not a list of up to ${MAX_FIELDS} fields. ${remedy}`);
    return [];
  }
  return reportFields(reader, checkTogether(Array.from(list as unknown[], (item) => check(item))));
}
