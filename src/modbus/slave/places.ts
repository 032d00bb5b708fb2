import { isDeepStrictEqual } from 'node:util';
import { describe, Max3109Error, orThrow } from '../../common';
import { parseRun } from './settings';
import { fromJson, isRecord } from '../map/value';
import { type RegisterBank, type Run, placesOf, slotOf, wordsIn } from './bank';
import { CodecError } from '../pdu';
import {
  decodeField,
  decodeFields,
  encodeFields,
  type Field,
  fieldNamed,
  holdsNull,
  isPower,
  masksOf,
  type RegisterMap,
  type WordsOf,
} from '../map';

/** Keys of a field that do not change what its registers mean. */
const ASIDE = [
  'description',
  'deviceClass',
  'stateClass',
  'writable',
  'min',
  'max',
  'read',
  'sync',
  'pollMs',
  'deadband',
];

const meaningOf = (field: Field | undefined) =>
  field && Object.fromEntries(Object.entries(field).filter(([key]) => !ASIDE.includes(key)));

/** Those of the old map's `fields` whose registers mean the same in the new map. */
export function keptFields(old: RegisterMap | undefined, map: RegisterMap | undefined, fields = old?.fields): Field[] {
  const isKept = (name?: string) => isDeepStrictEqual(meaningOf(old?.field(name)), meaningOf(map?.field(name)));
  return (fields ?? []).filter(({ name, scaleBy }) => isKept(name) && isKept(scaleBy));
}

/** The registers of those of these fields that have a value. */
export function valuesIn(bank: RegisterBank, fields: Field[]): Run[] {
  return fields
    .flatMap(placesOf)
    .filter((place) => bank.hasValue(place))
    .map(({ table, address, size, mask }) => ({ table, address, mask, values: bank.read(table, address, size) }));
}

/** The earlier values whose scale factor these change. Left in their registers, they would read as ten times more or less. */
function rescaled(values: Record<string, unknown>, map: RegisterMap, wordsOf: WordsOf): Record<string, unknown> {
  const changes = (factor: Field | undefined) =>
    factor && Object.hasOwn(values, factor.name) && values[factor.name] !== null
      ? Number(values[factor.name]) !== decodeField(map, factor, wordsOf)
      : false;
  const fields = map.fields.filter(({ name, scaleBy }) => changes(map.field(scaleBy)) && !Object.hasOwn(values, name));
  const earlier = Object.entries(decodeFields(map, fields, wordsOf));
  // Labels and `invalid` patterns are not scaled.
  return Object.fromEntries(earlier.filter(([, value]) => value !== null && Number.isFinite(Number(value))));
}

const runsIn = (field: Field, words: number[], masks: number[]): Run[] =>
  masks.map((mask, i) => ({ table: field.table, address: slotOf(field) + i, values: [words[i] ?? 0], mask }));

/** What one message's values change. Throws if any of them is wrong. */
export function runsOf(payload: unknown, map: RegisterMap | undefined, bank: RegisterBank): Run[] {
  const values = fromJson(payload);
  if (!map) return (Array.isArray(values) && values.length ? values : [values]).map((one) => orThrow(parseRun(one)));
  if (!isRecord(values) || !Object.keys(values).length) {
    const what = isRecord(values) ? 'an empty object' : describe(values);
    throw new Max3109Error(
      'INVALID',
      `The values are ${what}. Give them by name, as in {${describe(map.fields[0].name)}: 1}.`,
    );
  }
  try {
    const wordsOf = wordsIn(bank);
    const all = Object.entries({ ...values, ...rescaled(values, map, wordsOf) });
    // A read that failed gives null. Serving the value before it, or 0, would hide that from the master.
    const isLost = ([name, value]: [string, unknown]) => value === null && !holdsNull(fieldNamed(map, name));
    const lost = all.filter(isLost).map(([name]) => fieldNamed(map, name));
    const given = Object.fromEntries(all.filter((entry) => !isLost(entry)));
    const hasNoFactor = ({ scaleBy, labels }: Field) =>
      !labels?.[0] && scaleBy !== undefined && Object.hasOwn(given, scaleBy) && !isPower(given[scaleBy]);
    return [
      // Beside a scale factor that holds none, 0 reads as null, unless it has a label.
      ...lost.flatMap((field) =>
        runsIn(field, [], masksOf(field)).map((run) => ({
          ...run,
          ...(!hasNoFactor(field) && { lost: true as const }),
        })),
      ),
      ...encodeFields(map, given, { wordsOf, measured: true }).flatMap(({ field, words, masks }) =>
        runsIn(field, words, masks),
      ),
    ];
  } catch (error) {
    throw error instanceof CodecError ? new Max3109Error('INVALID', error.message) : error;
  }
}

/** The fields that a message gives, which `runsOf` has made `runs` of. Without a map, each address is a field. */
export function keysOf(payload: unknown, map: RegisterMap | undefined, runs: Run[]): string[] {
  if (!map) return runs.flatMap(({ table, address, values }) => values.map((_, i) => `${table} ${address + i}`));
  return Object.keys(fromJson(payload) as object).map((name) => fieldNamed(map, name).name);
}
