import { ALL_BITS, type FieldPlace, type Run, type Table } from './types';

interface Cell {
  value: number;
  /** The bits that have been given a value. */
  given: number;
  /** The bits that were given null, in a field that has no pattern for it. */
  lost: number;
}

/** A slave's four tables. What has had no value reads as 0. */
export class RegisterBank {
  private readonly tables: Record<Table, Map<number, Cell>> = {
    holding: new Map(),
    input: new Map(),
    coil: new Map(),
    discrete: new Map(),
  };

  write(runs: readonly Run[]): void {
    for (const { table, address, values, mask = ALL_BITS, lost } of runs) {
      const cells = this.tables[table];
      values.forEach((value, i) => {
        const old = cells.get(address + i) ?? { value: 0, given: 0, lost: 0 };
        cells.set(address + i, {
          value: (old.value & ~mask) | (value & mask),
          given: lost ? old.given & ~mask : old.given | mask,
          lost: lost ? old.lost | mask : old.lost & ~mask,
        });
      });
    }
  }

  /** The values now, or after the writes that are `coming`. */
  read(table: Table, address: number, quantity: number, coming: readonly Run[] = []): number[] {
    const words = Array.from({ length: quantity }, (_, i) => this.tables[table].get(address + i)?.value ?? 0);
    for (const { values, mask = ALL_BITS, ...run } of coming) {
      values.forEach((value, i) => {
        const at = run.address + i - address;
        if (run.table === table && at in words) words[at] = (words[at] & ~mask) | (value & mask);
      });
    }
    return words;
  }

  isLost({ table, address, size, mask }: FieldPlace): boolean {
    return Array.from({ length: size }, (_, i) => this.tables[table].get(address + i)?.lost ?? 0).some(
      (lost) => lost & mask,
    );
  }

  /** Whether all of the field has had a value, or will have after the writes that are `coming`. */
  hasValue({ table, address, size, mask }: FieldPlace, coming: readonly Run[] = []): boolean {
    for (let at = address; at < address + size; at++) {
      let given = this.tables[table].get(at)?.given ?? 0;
      for (const run of coming) {
        if (run.table === table && at >= run.address && at < run.address + run.values.length)
          given |= run.mask ?? ALL_BITS;
      }
      if ((given & mask) !== mask) return false;
    }
    return true;
  }

  /** What brings an empty bank to this one's state. */
  snapshot(): Run[] {
    const runs: Run[] = [];
    for (const [table, cells] of Object.entries(this.tables) as [Table, Map<number, Cell>][]) {
      for (const [address, { value, given, lost }] of [...cells].sort(([a], [b]) => a - b)) {
        const last = runs.at(-1);
        const goesOn =
          last?.table === table && !last.lost && last.mask === given && last.address + last.values.length === address;
        if (goesOn) last.values.push(value);
        else runs.push({ table, address, values: [value], mask: given });
        if (lost) runs.push({ table, address, values: [0], mask: lost, lost: true });
      }
    }
    return runs;
  }
}
