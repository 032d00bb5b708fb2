import type { Checked } from '../../common';
import {
  flag,
  integer,
  type RawSettings,
  Reader,
  readSetting,
  readSettings,
  unjudged,
  type Values,
} from '../../settings';
import { MAX_READ } from '../pdu/functions';
import { planReads, type PlannedRead } from '../pdu/plan';
import { type Field, holdsBits, READ_CODE, type Table, TABLES, wordsEach } from './field';
import { type CheckedField, checkField, hasFields, readFields } from './fields';

/** How fields are joined into reads. */
export const READ_LIMITS = {
  maxGap: integer('Unlisted addresses in a row that one read may cross. Many meters refuse any', {
    max: 2000,
    default: 0,
  }),
  maxRegisters: integer('The longest read that fields are joined into', {
    min: 1,
    max: MAX_READ[3],
    unit: 'registers',
    default: MAX_READ[3],
  }),
};

export const MAP = {
  fields: unjudged('Up to 10000', { newNode: [] }),
  ...READ_LIMITS,
  joinWrites: flag('Neighbouring fields of one message leave in one write', { newNode: true }),
};

export type ReadLimits = Values<typeof READ_LIMITS>;

export interface FieldRead extends PlannedRead<Field> {
  fc: 1 | 2 | 3 | 4;
}

const WIDEST: ReadLimits = { maxGap: 0, maxRegisters: MAX_READ[3] };

/** One kind of device's fields, checked. */
export class RegisterMap {
  /** The fields that a read of the map asks for. */
  readonly polled: readonly Field[];
  private readonly byName: Map<string, Field>;

  constructor(
    readonly fields: readonly Field[],
    readonly limits: ReadLimits = WIDEST,
    /** Neighbouring fields of one message leave in one write. */
    readonly joinWrites = false,
  ) {
    this.polled = fields.filter(({ read }) => read);
    this.byName = new Map(fields.map((field) => [field.name, field]));
  }

  field(name: string | undefined): Field | undefined {
    return name === undefined ? undefined : this.byName.get(name);
  }

  /** The fields whose whole value a request for these addresses carries, in the map's order. */
  within(table: Table, address: number, quantity: number): Field[] {
    const inside = this.fields.filter(
      (field) =>
        field.table === table && field.address >= address && field.address + field.quantity <= address + quantity,
    );
    const alone = inside.filter((field) => field.alone && field.quantity === quantity);
    return alone.length > 0 ? alone : inside.filter((field) => !field.alone);
  }

  /** The reads that fetch these fields and their scale factors. */
  plan(fields = this.polled, { maxGap, maxRegisters } = this.limits): FieldRead[] {
    const needed = [...new Set([...fields, ...fields.flatMap(({ scaleBy }) => this.field(scaleBy) ?? [])])];
    return TABLES.flatMap((table) => {
      const kinds = new Map<string, Field[]>();
      for (const field of needed.filter((one) => one.table === table)) {
        const kind = field.alone ? [wordsEach(field), field.address, field.quantity].join() : String(wordsEach(field));
        if (!kinds.get(kind)?.push(field)) kinds.set(kind, [field]);
      }
      const reads = [...kinds.values()].flatMap((alike) => {
        const each = wordsEach(alike[0]);
        const most = holdsBits(table) ? MAX_READ[1] : Math.floor(maxRegisters / each);
        if (alike[0].alone) return { address: alike[0].address, quantity: alike[0].quantity, fields: alike };
        return planReads(alike, maxGap, most, maxGap > 0 ? this.barred(table, each) : undefined);
      });
      return reads.sort((a, b) => a.address - b.address).map((read) => ({ fc: READ_CODE[table], ...read }));
    });
  }

  /** What a read must not cross on its way: registers that are never to be read, and those of another width. */
  private barred(table: Table, each: number): Set<number> {
    const fields = this.fields.filter((field) => field.table === table && (!field.read || wordsEach(field) !== each));
    return new Set(fields.flatMap(({ address, quantity }) => Array.from({ length: quantity }, (_, i) => address + i)));
  }
}

export function readLimits(reader: Reader, fallback = WIDEST): ReadLimits {
  const { maxGap, maxRegisters } = readSettings(reader, READ_LIMITS, { maxGap: fallback.maxGap });
  return { maxGap, maxRegisters: Math.min(maxRegisters, fallback.maxRegisters) };
}

const NO_FIELDS = 'The map has no fields. Import a table, or add a field.';

/** The properties of a `max3109-map` node. */
export function parseMap(raw: RawSettings, check: (item: unknown) => CheckedField = checkField): Checked<RegisterMap> {
  const reader = new Reader(raw);
  if (!hasFields(raw.fields)) reader.refuse('fields', 'MISSING', NO_FIELDS);
  const fields = reader.sound('fields') ? readFields(reader, raw.fields, check) : [];
  return reader.result(new RegisterMap(fields, readLimits(reader), readSetting(reader, MAP, 'joinWrites')));
}
