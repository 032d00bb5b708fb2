import type { RawSettings } from '../../../settings';
import type { ModbusField } from '../../types';
import { checkField } from '../fields';
import { plainField } from '../plain';

export interface Appended {
  /** The imported fields that are new, under names that are free. */
  added: ModbusField[];
  /** How many the map has already. */
  repeated: number;
  /** How many of `added` had the name of another field. */
  renamed: number;
}

/** What an import adds to a map that has these fields. */
export function appendTo(kept: readonly RawSettings[], imported: readonly ModbusField[]): Appended {
  const textOf = (raw: object) => {
    const { field } = checkField(raw);
    return field && JSON.stringify(plainField(field));
  };
  const byName = new Map<unknown, object>(kept.map((field) => [String(field.name).trim(), field]));
  const own = new Set(imported.map(({ name }) => name));
  const names = new Map<string, string>();
  const result: Appended = { added: [], repeated: 0, renamed: 0 };
  const placed = new Map<ModbusField, ModbusField>();

  // Scale factors first, so that the fields which use one can follow its new name.
  for (const original of [...imported].sort((a, b) => Number(!!a.scaleBy) - Number(!!b.scaleBy))) {
    const field = { ...original, ...(original.scaleBy && { scaleBy: names.get(original.scaleBy) }) };
    const isTaken = () => {
      const other = byName.get(field.name);
      return other ? textOf(other) !== textOf(field) : field.name !== original.name && own.has(field.name);
    };
    for (let tries = 1; isTaken(); tries++)
      field.name = `${original.name}_${field.address}${tries > 1 ? `_${tries}` : ''}`;
    names.set(original.name, field.name);
    if (byName.has(field.name)) {
      result.repeated++;
      continue;
    }
    if (field.name !== original.name) result.renamed++;
    byName.set(field.name, field);
    placed.set(original, field);
  }
  result.added = imported.flatMap((original) => placed.get(original) ?? []);
  return result;
}
