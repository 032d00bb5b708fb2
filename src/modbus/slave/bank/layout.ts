import {
  type Field,
  isWithinLimits,
  masksOf,
  RegisterMap,
  TABLES,
  wordCount,
  wordsEach,
  type WordsOf,
} from '../../map';
import type { RegisterBank } from './register-bank';
import { ALL_BITS, type FieldPlace, type Run, type Table } from './types';

const TABLE_SIZE = 0x10000;
/** More words than any field has. */
const ROOM = 128;

/**
 * Where the bank keeps a field's first word. Most lie at their address. Wide registers need more room than that, and a
 * field that is read alone may overlap others, so those lie beyond the last address: one area for each width or length.
 */
export function slotOf(field: Field): number {
  const { address, quantity, alone, wide } = field;
  if (alone) return ROOM * (TABLE_SIZE * (wide ? ROOM : quantity) + address);
  return wide ? wordsEach(field) * (4 * TABLE_SIZE + address) : address;
}

/** Where a field lies in the bank. The bits of a long value may differ from word to word, so those get a place each. */
export function placesOf(field: Field): FieldPlace[] {
  const { name, table, writable } = field;
  const address = slotOf(field);
  if (!field.bits) return [{ name, table, address, size: wordCount(field), mask: ALL_BITS, writable }];
  return masksOf(field).flatMap((mask, i) =>
    mask ? { name, table, address: address + i, size: 1, mask, writable } : [],
  );
}

export const wordsIn =
  (bank: RegisterBank): WordsOf =>
  (field) =>
    placesOf(field).every((place) => bank.hasValue(place))
      ? bank.read(field.table, slotOf(field), wordCount(field))
      : undefined;

/** Which addresses a map gives a slave, and what a master may write to them. */
export class Layout {
  readonly map: RegisterMap;
  private readonly bySlot = TABLES.map(() => new Map<number, FieldPlace[]>());
  private readonly alone = new Map<string, Field>();
  private readonly wide = new Map<string, Field>();
  private readonly limited: Field[];

  constructor(fields: readonly Field[]) {
    this.map = new RegisterMap(fields);
    this.limited = fields.filter(({ min, max, writable }) => writable && (min ?? max) !== undefined);
    for (const field of fields) {
      if (field.alone) this.alone.set(`${field.table} ${field.address} ${field.quantity}`, field);
      else if (field.wide) this.wide.set(`${field.table} ${field.address}`, field);
    }
    for (const place of fields.flatMap(placesOf)) {
      for (let slot = place.address; slot < place.address + place.size; slot++) {
        this.bySlot[TABLES.indexOf(place.table)].set(slot, [...this.at(place.table, slot), place]);
      }
    }
  }

  /** Where a request's addresses lie in the bank. Undefined if their registers are not all of one width. */
  locate(table: Table, address: number, quantity: number): { slot: number; wordsEach: number } | undefined {
    const alone = this.alone.get(`${table} ${address} ${quantity}`);
    if (alone) return { slot: slotOf(alone), wordsEach: wordsEach(alone) };
    const addresses = this.wide.size > 0 ? Array.from({ length: quantity }, (_, i) => address + i) : [];
    const wide = addresses.flatMap((at) => this.wide.get(`${table} ${at}`) ?? []);
    if (wide.length === 0) return { slot: address, wordsEach: 1 };
    const each = wordsEach(wide[0]);
    const isMixed =
      wide.some((field) => wordsEach(field) !== each) || this.touched(table, address, quantity).length > 0;
    return isMixed ? undefined : { slot: slotOf({ ...wide[0], address }), wordsEach: each };
  }

  /** The fields that have a part in these slots. */
  touched(table: Table, slot: number, count: number): FieldPlace[] {
    return [...new Set(Array.from({ length: count }, (_, i) => this.at(table, slot + i)).flat())];
  }

  /** The fields that have bits in these runs, in the map's order. */
  fieldsIn(runs: readonly Run[]): Field[] {
    const places = runs.flatMap(({ table, address, values, mask = ALL_BITS }) =>
      this.touched(table, address, values.length).filter((place) => place.mask & mask),
    );
    const names = new Set(places.map(({ name }) => name));
    return this.map.fields.filter(({ name }) => names.has(name));
  }

  /**
   * The part of a write that goes to fields. Undefined if there is none, or if a field that is not writable has a part.
   * Where fields overlap, one that is writable is enough.
   */
  permit({ table, address, values, mask = ALL_BITS }: Run): Run[] | undefined {
    const bitsOf = (fields: FieldPlace[]) => fields.reduce((bits, field) => bits | field.mask, 0);
    const runs: Run[] = [];
    let reachesField = false;
    for (const [i, value] of values.entries()) {
      const fields = this.at(table, address + i);
      const writable = bitsOf(fields.filter((field) => field.writable));
      if (bitsOf(fields) & mask & ~writable) return undefined;
      reachesField ||= writable !== 0;
      if (writable & mask) runs.push({ table, address: address + i, values: [value], mask: writable & mask });
    }
    return reachesField ? runs : undefined;
  }

  /** The first field that a write would leave outside its `min` and `max`, also by changing its scale factor. */
  beyondLimits(runs: readonly Run[], bank: RegisterBank): Field | undefined {
    if (this.limited.length === 0) return undefined;
    const written = new Set(this.fieldsIn(runs).map(({ name }) => name));
    const after: WordsOf = (field) =>
      written.has(field.name) ? bank.read(field.table, slotOf(field), wordCount(field), runs) : wordsIn(bank)(field);
    return this.limited
      .filter((field) => written.has(field.name) || (written.has(field.scaleBy ?? '') && after(field)))
      .find((field) => !isWithinLimits(this.map, field, after));
  }

  private at(table: Table, slot: number): FieldPlace[] {
    return this.bySlot[TABLES.indexOf(table)].get(slot) ?? [];
  }
}
