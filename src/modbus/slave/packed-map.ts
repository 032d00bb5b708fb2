import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { type Field, type RegisterMap, type Table, TABLES } from '../map';
import { MAX_READ, tableOf } from '../pdu';
import { Layout, spanIn } from './bank';

const PAGE_ADDRESSES = 64;
const PAGES_PER_TABLE = 0x10000 / PAGE_ADDRESSES;
const PAGES = TABLES.length * PAGES_PER_TABLE;
/** The buffer begins with where each page starts, and where the last ends. */
const INDEX_BYTES = 4 * (PAGES + 1);
/** Fields that are kept unpacked, for the requests that a master repeats. */
const MOST_UNPACKED = 4000;

/** A field, with its place in the map's order. */
type Numbered = [index: number, field: Field];

function pagesOf(table: Table, address: number, quantity: number): number[] {
  const [first, last] = [address, Math.min(address + quantity - 1, 0xffff)].map((at) =>
    Math.floor(at / PAGE_ADDRESSES),
  );
  return Array.from({ length: last - first + 1 }, (_, i) => TABLES.indexOf(table) * PAGES_PER_TABLE + first + i);
}

/** A slave's map as the service has it: as bytes, of which only the pages that a master asks for are unpacked. */
export class PackedMap {
  private static readonly packed = new WeakMap<RegisterMap, Buffer>();
  private static last?: PackedMap;
  private readonly layouts = new Map<string, Layout>();
  private unpacked = 0;

  private constructor(private readonly bytes: Buffer) {}

  /** Slaves that open in a row with one map share it. */
  static of(bytes: Buffer): PackedMap {
    return (this.last = this.last?.bytes.equals(bytes) ? this.last : new PackedMap(bytes));
  }

  static pack(map: RegisterMap): Buffer {
    const bytes = this.packed.get(map) ?? pack(map);
    this.packed.set(map, bytes);
    return bytes;
  }

  /** A layout that serves this request as the whole map's would. */
  layoutFor(pdu: Uint8Array): Layout {
    const table = tableOf(pdu[0]);
    const written = pdu[0] === 23 ? pagesOf(table, (pdu[5] << 8) | pdu[6], Math.min(pdu[8] ?? 0, MAX_READ[3])) : [];
    const pages = [...pagesOf(table, ...spanIn(pdu)), ...written];
    const key = pages.join();
    const known = this.layouts.get(key);
    if (known) return known;
    const fields = [...new Map(pages.flatMap((page) => this.unpack(page)))].sort(([a], [b]) => a - b);
    const layout = new Layout(fields.map(([, field]) => field));
    // An empty layout counts too, so that a master that scans cannot fill the memory.
    if ((this.unpacked += fields.length + 1) > MOST_UNPACKED) {
      this.layouts.clear();
      this.unpacked = fields.length;
    }
    this.layouts.set(key, layout);
    return layout;
  }

  private unpack(page: number): Numbered[] {
    const bytes = this.bytes.subarray(this.bytes.readUInt32LE(4 * page), this.bytes.readUInt32LE(4 * page + 4));
    return bytes.length ? (JSON.parse(inflateRawSync(bytes).toString()) as Numbered[]) : [];
  }
}

function pack(map: RegisterMap): Buffer {
  const indexOf = new Map(map.fields.map((field, index) => [field, index]));
  const pages = Array.from({ length: PAGES }, () => new Set<Field>());
  const add = (field: Field, beside: Field) => {
    for (const page of pagesOf(beside.table, beside.address, beside.quantity)) pages[page].add(field);
  };
  for (const field of map.fields) {
    add(field, field);
    // A write to either of the two is checked against the limits, which takes both.
    const factor = field.writable && (field.min ?? field.max) !== undefined && map.field(field.scaleBy);
    if (!factor) continue;
    add(factor, field);
    add(field, factor);
  }
  const index = Buffer.alloc(INDEX_BYTES);
  let end = INDEX_BYTES;
  index.writeUInt32LE(end);
  const parts = pages.flatMap((fields, page) => {
    const numbered = [...fields].map((field) => [indexOf.get(field), field]);
    const part = fields.size ? [deflateRawSync(JSON.stringify(numbered))] : [];
    index.writeUInt32LE((end += part[0]?.length ?? 0), 4 * page + 4);
    return part;
  });
  return Buffer.concat([index, ...parts]);
}
