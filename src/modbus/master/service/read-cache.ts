import { dataLength, unpackBits } from '../../pdu';

/** Replies kept for each port. At 256 bytes each at most, the oldest gives way. */
export const CACHE_SIZE = 1024;

interface Read {
  unit: number;
  fc: number;
  address: number;
  quantity: number;
}

interface Entry extends Read {
  reply: Buffer;
  at: number;
}

function readIn(unit: number, pdu: Buffer): Read | undefined {
  if (pdu.length !== 5 || pdu[0] < 1 || pdu[0] > 4) return undefined;
  return { unit, fc: pdu[0], address: pdu.readUInt16BE(1), quantity: pdu.readUInt16BE(3) };
}

const keyOf = ({ unit, fc, address, quantity }: Read) => ((unit * 8 + fc) * 0x10000 + address) * 0x10000 + quantity;

/** A reply of another size, as of wide registers, cannot be cut. It answers only its own request. */
function covers(entry: Entry, { unit, fc, address, quantity }: Read): boolean {
  if (entry.unit !== unit || entry.fc !== fc) return false;
  if (entry.address === address && entry.quantity === quantity) return true;
  const isUsual = entry.reply.length - 2 === dataLength(fc, entry.quantity);
  return isUsual && quantity > 0 && address >= entry.address && address + quantity <= entry.address + entry.quantity;
}

function partOf(entry: Entry, { fc, address, quantity }: Read): Buffer {
  if (quantity === entry.quantity) return entry.reply;
  const [data, from] = [entry.reply.subarray(2), address - entry.address];
  if (fc > 2) return Buffer.of(fc, 2 * quantity, ...data.subarray(2 * from, 2 * (from + quantity)));
  const bytes = Buffer.alloc(Math.ceil(quantity / 8));
  const bits = unpackBits(data, from + quantity).slice(from);
  bits.forEach((bit, i) => (bytes[i >> 3] |= Number(bit) << (i & 7)));
  return Buffer.of(fc, bytes.length, ...bytes);
}

/**
 * The latest replies to reads of registers and bits, whoever asked. A write drops them when it is asked for, not when
 * it is sent, so a read that is asked after it queues behind it.
 */
export class ReadCache {
  /** Oldest first. */
  private readonly entries = new Map<number, Entry>();
  /** Writes asked for so far, by unit. Those to unit 0 concern all. */
  private readonly writes = new Map<number, number>();

  /** The reply's PDU, from the newest that covers the request. */
  find(unit: number, request: Buffer, after: number): Buffer | undefined {
    const read = readIn(unit, request);
    if (!read) return undefined;
    let newest: Entry | undefined;
    for (const entry of this.entries.values()) if (entry.at > after && covers(entry, read)) newest = entry;
    return newest && partOf(newest, read);
  }

  /** Call it when reads are asked for. The function returned keeps a reply, unless a write was asked for since. */
  keeper(unit: number): (request: Buffer, reply: Buffer, at: number) => void {
    const writesBefore = this.writesTo(unit);
    return (request, reply, at) => {
      const read = readIn(unit, request);
      if (!read || this.writesTo(unit) !== writesBefore) return;
      const { entries } = this;
      entries.delete(keyOf(read));
      entries.set(keyOf(read), { ...read, reply, at });
      if (entries.size > CACHE_SIZE) entries.delete(entries.keys().next().value as number);
    };
  }

  /** Unit 0 stands for any. */
  writing(unit: number): void {
    this.writes.set(unit, (this.writes.get(unit) ?? 0) + 1);
    for (const [key, entry] of this.entries) if (unit === 0 || entry.unit === unit) this.entries.delete(key);
  }

  private writesTo(unit: number): number {
    return (this.writes.get(0) ?? 0) + (this.writes.get(unit) ?? 0);
  }
}
