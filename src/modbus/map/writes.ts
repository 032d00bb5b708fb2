/** Turns values by name into the writes that carry them. Throws a CodecError unless every name and value is sound. */
import { describe, listed } from '../../common';
import { CodecError } from '../pdu/error';
import { MAX_WRITE } from '../pdu/functions';
import type { Span } from '../pdu/plan';
import { encodeFields, fieldNamed, type Patch } from './encode';
import { type Field, type Table, wordCount, wordsEach } from './field';
import type { WordsOf } from './words';
import type { RegisterMap } from './map';

export interface PlannedWrite extends Span {
  table: Table;
  /** A coil is 0 or 1. Wide registers have several words each. */
  words: number[];
  /** The bits of each word that are given. Where one is not 0xffff, the device's other bits must be read and kept. */
  masks: number[];
  fields: Field[];
}

export interface WriteOptions {
  round?: boolean;
  joinWrites?: boolean;
  /** Gives the fields of `factorsToRead`. */
  wordsOf?: WordsOf;
}

type Values = Readonly<Record<string, unknown>>;

const refusal = (message: string) => new CodecError('write', message);
const endOf = ({ address, quantity }: Span) => address + quantity;
const mostWords = (table: Table) => MAX_WRITE[table === 'coil' ? 15 : 16];

function writableField(map: RegisterMap, name: string): Field {
  const field = fieldNamed(map, name);
  if (wordCount(field) > MAX_WRITE[16]) {
    throw refusal(`${describe(name)} is longer than one write, ${MAX_WRITE[16]} registers.`);
  }
  if (field.writable) return field;
  const remedy =
    field.table === 'input' || field.table === 'discrete'
      ? `Modbus cannot write to the ${field.table} table.`
      : 'If the device lets it be written, tick Writable (writable) for that field.';
  throw refusal(`${describe(name)} is not writable, so nothing was sent. ${remedy}`);
}

/** Patches that leave in one request, in the order of their addresses. */
interface Group extends Span {
  patches: Patch[];
}

function groupOf(patches: Patch[]): Group {
  const sorted = [...patches].sort((a, b) => a.field.address - b.field.address);
  const { address } = sorted[0].field;
  return { address, quantity: Math.max(...sorted.map(({ field }) => endOf(field))) - address, patches: sorted };
}

const firstOf = ({ patches }: Group) => patches[0].field;
const fits = (group: Group) => group.quantity * wordsEach(firstOf(group)) <= mostWords(firstOf(group).table);

/** Whether one request can go on from the end of `before` into `field`. */
function adjoins(before: Field, end: number, field: Field): boolean {
  if (field.table !== before.table || wordsEach(field) !== wordsEach(before)) return false;
  const isSameSpan = field.address === before.address && field.quantity === before.quantity;
  return field.alone || before.alone ? isSameSpan : field.address <= end;
}

/** Fields in the same registers always leave together, and so do those of one `sync` group. */
function boundGroups(patches: Patch[]): Group[] {
  const spanOf = ({ table, address, quantity }: Field) => [table, address, quantity].join();
  const syncs = new Map(patches.flatMap(({ field }) => (field.sync ? [[spanOf(field), field.sync]] : [])));
  const groups = new Map<string, Patch[]>();
  for (const patch of patches) {
    const sync = patch.field.sync ?? syncs.get(spanOf(patch.field));
    const key = sync ? `sync ${sync}` : spanOf(patch.field);
    groups.set(key, [...(groups.get(key) ?? []), patch]);
  }
  return [...groups.values()].map(groupOf);
}

function checkUnbroken(group: Group): void {
  let [before, end] = [firstOf(group), group.address];
  for (const { field } of group.patches) {
    if (!adjoins(before, end, field) || !fits(group)) {
      const names = listed([describe(before.name), describe(group.patches.at(-1)?.field.name)], 'and');
      const remedy = fits(group) ? 'Give the fields between them too.' : 'Write fewer at once.';
      throw refusal(
        `${names} are of the sync group ${describe(field.sync)}, but one write cannot hold them. ${remedy}`,
      );
    }
    [before, end] = [field, Math.max(end, endOf(field))];
  }
}

function joined(groups: Group[]): Group[] {
  const byPlace = (a: Group, b: Group) => firstOf(a).table.localeCompare(firstOf(b).table) || a.address - b.address;
  const runs: Group[] = [];
  for (const group of [...groups].sort(byPlace)) {
    const last = runs.at(-1);
    const both =
      last && adjoins(firstOf(last), endOf(last), firstOf(group)) && groupOf([...last.patches, ...group.patches]);
    if (both && fits(both)) runs[runs.length - 1] = both;
    else runs.push(group);
  }
  return runs;
}

function writeOf({ address, quantity, patches }: Group, order: Map<Field, number>): PlannedWrite {
  const { table } = patches[0].field;
  const each = wordsEach(patches[0].field);
  const [words, masks] = [0, 0].map(() => Array<number>(quantity * each).fill(0));
  const placeOf = ({ field }: Patch) => (field.address - address) * each;
  for (const patch of patches) {
    patch.masks.forEach((mask, i) => {
      const at = placeOf(patch) + i;
      if (masks[at] & mask) {
        const other = patches.find((earlier) => earlier.masks[at - placeOf(earlier)] & mask);
        throw refusal(
          `${describe(other?.field.name)} and ${describe(patch.field.name)} share bits. Write one of them.`,
        );
      }
      words[at] |= patch.words[i];
      masks[at] |= mask;
    });
  }
  const fields = patches.map(({ field }) => field).sort((a, b) => (order.get(a) ?? 0) - (order.get(b) ?? 0));
  return { table, address, quantity, words, masks, fields };
}

/**
 * In the order given, which a device with an unlock register depends on. A write of several fields takes the place
 * of the first of them.
 */
export function planWrites(map: RegisterMap, values: Values, options: WriteOptions = {}): PlannedWrite[] {
  const order = new Map(Object.keys(values).map((name, index) => [writableField(map, name), index]));
  const groups = boundGroups(encodeFields(map, values, options));
  groups.forEach(checkUnbroken);
  const rank = ({ fields }: PlannedWrite) => order.get(fields[0]) ?? 0;
  return (options.joinWrites ? joined(groups) : groups)
    .map((group) => writeOf(group, order))
    .sort((a, b) => rank(a) - rank(b));
}

/** The scale factors that `planWrites` needs from the device. It first judges all that can be judged without them. */
export function factorsToRead(map: RegisterMap, values: Values, options: WriteOptions = {}): Field[] {
  const fields = Object.keys(values).map((name) => writableField(map, name));
  const unscaled = fields.filter(({ scaleBy }) => scaleBy === undefined);
  encodeFields(map, Object.fromEntries(unscaled.map(({ name }) => [name, values[name]])), options);
  return [...new Set(fields.flatMap(({ scaleBy }) => map.field(scaleBy) ?? []))].filter((f) => !fields.includes(f));
}

export const keepsBits = ({ masks }: PlannedWrite): boolean => masks.some((mask) => mask !== 0xffff);
