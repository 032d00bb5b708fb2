/**
 * Batches cross the channel as JSON, with Buffers as base64. Node's binary serializer makes a native object for each
 * message, which only a full collection frees: on a busy line that costs the service 14 MB and long pauses.
 */

/** Larger Buffers go ahead in parts, so that the service is never busy with one for longer than a FIFO lasts. */
const PART_BYTES = 48 * 1024;

/** The service steps between batches of commands, so they are kept small. */
export const BATCH_COMMANDS = 32;
const BATCH_BYTES = 64 * 1024;
/** Parsing one number, text or key takes about as long as so many bytes of a Buffer do. */
const VALUE_BYTES = 64;

interface Part {
  part: string;
  of: number;
}

/** A Buffer, or with `null` the next that has come in parts. */
interface Packed {
  $bytes: string | null;
}

function mapDeep(value: unknown, replace: (object: object) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => mapDeep(item, replace));
  const replacement = replace(value);
  if (replacement) return replacement;
  const copy: Record<string, unknown> = {};
  for (const key in value) copy[key] = mapDeep(value[key as keyof object], replace);
  return copy;
}

/** The work of unpacking a value, in bytes. */
function weightOf(value: unknown): number {
  if (typeof value === 'string' || Buffer.isBuffer(value)) return VALUE_BYTES + value.length;
  if (typeof value !== 'object' || value === null) return VALUE_BYTES;
  return Object.values(value).reduce((sum: number, item) => sum + weightOf(item), VALUE_BYTES);
}

/** The messages that carry commands, in order. Each is a bounded amount of work, or holds a single command. */
export function packCommands(commands: unknown[]): object[] {
  const batches: unknown[][] = [];
  let room = 0;
  for (const command of commands) {
    const weight = weightOf(command);
    if (weight > room) {
      batches.push([]);
      room = BATCH_BYTES;
    }
    batches[batches.length - 1].push(command);
    room -= Math.max(weight, BATCH_BYTES / BATCH_COMMANDS);
  }
  return batches.flatMap(pack);
}

/** The messages that carry a batch, in order. */
export function pack(batch: unknown[]): object[] {
  const parts: Part[] = [];
  const packed = mapDeep(batch, (bytes): Packed | undefined => {
    if (!Buffer.isBuffer(bytes)) return undefined;
    if (bytes.length <= PART_BYTES) return { $bytes: bytes.toString('base64') };
    for (let at = 0; at < bytes.length; at += PART_BYTES) {
      parts.push({ part: bytes.toString('base64', at, at + PART_BYTES), of: bytes.length });
    }
    return { $bytes: null };
  });
  return [...parts, packed as unknown[]];
}

export class Unpacker<Item> {
  private readonly whole: Buffer[] = [];
  private growing?: Buffer;
  private filled = 0;

  /** The batch that this message completes, or else an empty one. */
  take(message: unknown): Item[] {
    if (Array.isArray(message)) return mapDeep(message, this.restore) as Item[];
    const { part, of } = message as Part;
    this.growing ??= Buffer.allocUnsafe(of);
    this.filled += this.growing.write(part, this.filled, 'base64');
    if (this.filled === of) {
      this.whole.push(this.growing);
      this.growing = undefined;
      this.filled = 0;
    }
    return [];
  }

  private readonly restore = ({ $bytes }: Partial<Packed>): Buffer | undefined => {
    if ($bytes === undefined) return undefined;
    return $bytes === null ? this.whole.shift() : Buffer.from($bytes, 'base64');
  };
}
