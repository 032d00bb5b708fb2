/** The rows of an open map form. */
import { type Appended, appendTo } from '../../../src/modbus/map/import/append';
import { isNumberOf, Renaming } from '../../../src/modbus/map/edits';
import type { ModbusField, Reading } from '../../../src/modbus/types';
import type { RawSettings } from '../../../src/settings';
import { type FieldKey, KEYS } from '../../../src/modbus/map/keys';
import { type CheckedField, checkTogether } from '../../../src/modbus/map/fields';
import type { Control } from '../../editor/controls';
import { textOf } from '../../editor/values';
import { checkRow, rowsOf } from './check';

export interface Entry {
  /** Replaced by an edit, never changed. */
  field: RawSettings;
  /** From Read now, while it still holds for the field. */
  reading?: Reading;
  /** A change to all fields could not be made to this one. */
  leftOut?: boolean;
}

function isAt(word: string, row: RawSettings): boolean {
  const { field } = checkRow(row);
  return field ? isNumberOf(word, field) : Number(word) === Number(row.address);
}

export class Entries implements Control {
  all: Entry[] = [];
  /** An import that has not been taken yet. It is saved after the rows, so that Update loses no paste. */
  offered: readonly ModbusField[] = [];
  /** What a table cannot show, such as a variable. It is kept until there are rows. */
  private other: unknown;
  private readonly renaming = new Renaming<Entry>(({ field }) => field);
  private lastAppended?: { inputs: object[]; result: Appended };

  read(): unknown {
    if (this.other !== undefined && this.all.length + this.offered.length === 0) return this.other;
    return [...this.all.map(({ field }) => field), ...this.appended().added];
  }

  /** What the offer adds to the rows. The form asks at each key stroke. */
  appended(): Appended {
    const inputs = [this.offered, ...this.all.map(({ field }) => field)];
    if (
      this.lastAppended?.inputs.length !== inputs.length ||
      this.lastAppended.inputs.some((input, at) => input !== inputs[at])
    )
      this.lastAppended = {
        inputs,
        result: appendTo(
          this.all.map(({ field }) => field),
          this.offered,
        ),
      };
    return this.lastAppended.result;
  }

  write(value: unknown): void {
    const rows = rowsOf(value);
    this.other = rows ? undefined : value;
    this.all = (rows ?? []).map((field) => ({ field }));
  }

  edit(entry: Entry, key: FieldKey, value: unknown): void {
    for (const other of this.renaming.followers(this.all, entry, key, value))
      other.field = { ...other.field, scaleBy: value };
    entry.leftOut = false;
    const field = { ...entry.field, [key]: value };
    if (value === '') delete field[key];
    if (key === 'dataType' && value !== 'string') delete field.quantity;
    entry.field = field;
    if (KEYS[key].sameValue) return;
    entry.reading = undefined;
    for (const other of this.all)
      if (other.field.scaleBy && other.field.scaleBy === field.name) other.reading = undefined;
  }

  checks(): Map<Entry, CheckedField> {
    const checks = checkTogether(this.all.map(({ field }) => checkRow(field)));
    return new Map(this.all.map((entry, index) => [entry, checks[index]]));
  }

  /** Those that have every word somewhere. A number finds its register, and not every address that holds its digits. */
  matching(search: string): Entry[] {
    const words = search.toLowerCase().split(/\s+/).filter(Boolean);
    return this.all.filter(({ field }) =>
      words.every(
        (word) =>
          isAt(word, field) ||
          ['name', 'unit', 'description', 'table', 'dataType'].some((key) =>
            textOf(field[key]).toLowerCase().includes(word),
          ),
      ),
    );
  }
}
