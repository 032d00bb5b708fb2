import type { FieldPlace, Run, Table } from './types';
import { ALL_BITS } from './types';

/** Which addresses a map gives a slave, and which of them a master may write. */
export class Layout {
  private readonly byAddress = new Map<string, FieldPlace[]>();

  constructor(fields: readonly FieldPlace[]) {
    for (const field of fields) {
      for (let i = 0; i < field.size; i++) {
        this.byAddress.set(`${field.table} ${field.address + i}`, [...this.at(field.table, field.address + i), field]);
      }
    }
  }

  /** The fields that have a part in these addresses. */
  touched(table: Table, address: number, quantity: number): FieldPlace[] {
    return [...new Set(Array.from({ length: quantity }, (_, i) => this.at(table, address + i)).flat())];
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

  private at(table: Table, address: number): FieldPlace[] {
    return this.byAddress.get(`${table} ${address}`) ?? [];
  }
}
