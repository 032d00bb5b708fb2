/** Checks maps in the editor, which asks at every key stroke and for every node that uses one. */
import type { Checked } from '../../../src/common';
import type { RawSettings } from '../../../src/settings';
import { type CheckedField, checkField, hasFields } from '../../../src/modbus/map/fields';
import { parseMap, type RegisterMap } from '../../../src/modbus/map/map';
import { fromJson, isRecord } from '../../../src/modbus/map/value';
import { configNode } from '../../editor/places';
import { review } from '../../editor/review';

/** Undefined for what a table cannot show, such as an environment variable. */
export function rowsOf(value: unknown): RawSettings[] | undefined {
  const list = hasFields(value) ? fromJson(value) : [];
  return Array.isArray(list) && list.every(isRecord) ? list : undefined;
}

const checked = new WeakMap<RawSettings, CheckedField>();

/** An edit replaces its row and never changes it, so each row is checked once. */
export function checkRow(row: unknown): CheckedField {
  if (!isRecord(row)) return checkField(row);
  const result = checked.get(row) ?? checkField(row);
  checked.set(row, result);
  return result;
}

export const checkMap = (raw: RawSettings): Checked<RegisterMap> => parseMap(raw, checkRow);

/** The map that a node's `map` property names, if it is sound. */
export function chosenMap(id: unknown): RegisterMap | undefined {
  const node = configNode(id);
  return node && review(checkMap, node).value;
}
