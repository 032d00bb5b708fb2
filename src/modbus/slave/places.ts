import { isDeepStrictEqual } from 'node:util';
import { describe, Max3109Error, orThrow } from '../../common';
import { parseRun } from './settings';
import { fromJson, isRecord } from '../map/value';
import { ALL_BITS, type FieldPlace, type RegisterBank, type Run, toWords } from './bank';
import { CodecError, reorder } from '../pdu';
import { decodeField, decodeFields, encodeFields, type Field, type RegisterMap, type WordsOf } from '../map';

/** A field's bits in each of its registers. */
function masksOf(field: Field): number[] {
  const { bits, quantity } = field;
  if (!bits) return Array<number>(quantity).fill(ALL_BITS);
  const mask = ((1n << BigInt(bits.width)) - 1n) << BigInt(bits.low);
  const bytes = Buffer.from(mask.toString(16).padStart(4 * quantity, '0'), 'hex');
  return toWords(reorder(bytes, field));
}

/** Where a field lies. The bits of a long value may differ from register to register, so those get a place each. */
export function placesOf(field: Field): FieldPlace[] {
  const { name, table, address, quantity, writable } = field;
  if (!field.bits) return [{ name, table, address, size: quantity, mask: ALL_BITS, writable }];
  return masksOf(field).flatMap((mask, i) =>
    mask ? { name, table, address: address + i, size: 1, mask, writable } : [],
  );
}

export const wordsIn =
  (bank: RegisterBank): WordsOf =>
  (field) =>
    placesOf(field).every((place) => bank.hasValue(place))
      ? bank.read(field.table, field.address, field.quantity)
      : undefined;

/** Keys of a field that do not change what its registers mean. */
const ASIDE = ['description', 'deviceClass', 'stateClass', 'writable', 'min', 'max', 'read', 'pollMs', 'deadband'];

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
    const all = { ...values, ...rescaled(values, map, wordsOf) };
    return encodeFields(map, all, { wordsOf, measured: true }).flatMap(({ field, words, masks }) =>
      words.map((word, i) => ({ table: field.table, address: field.address + i, values: [word], mask: masks[i] })),
    );
  } catch (error) {
    throw error instanceof CodecError ? new Max3109Error('INVALID', error.message) : error;
  }
}
