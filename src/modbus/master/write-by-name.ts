/** Writes fields. Nothing is written unless every name and value is sound. */
import { describe, listed } from '../../common';
import type { NamedWrite } from './settings/by-name';
import { CodecError, MAX_WRITE, type PduRequest, replyData } from '../pdu';
import {
  applyPatch,
  bytesOfWords,
  decodeFields,
  encodeFields,
  type Field,
  fieldNamed,
  type Patch,
  READ_CODE,
  RegisterImage,
} from '../map';
import type { FieldValue, ModbusResult, ModbusTarget } from '../types';
import { readWords, withUnits } from './by-name';
import { ModbusError } from './error';
import type { Exchange } from './exchange';

type Result = ModbusResult<Record<string, FieldValue>>;

/** One request: the patches of fields that lie in the same registers. */
type Write = [Patch, ...Patch[]];

const refusal = (message: string) => new CodecError('write', message);
const isPartOfRegister = ({ masks }: Patch) => masks.some((mask) => mask !== 0xffff);

function writableField({ map }: NamedWrite, name: string): Field {
  const field = fieldNamed(map, name);
  if (field.quantity > MAX_WRITE[16])
    throw refusal(`${describe(name)} is longer than one write, ${MAX_WRITE[16]} registers.`);
  if (field.writable) return field;
  const remedy =
    field.table === 'input' || field.table === 'discrete'
      ? `Modbus cannot write to the ${field.table} table.`
      : 'If the device lets it be written, tick Writable (writable) for that field.';
  throw refusal(`${describe(name)} is not writable, so nothing was sent. ${remedy}`);
}

/** In the order given, which a device with an unlock register depends on. */
function grouped(patches: Patch[]): Write[] {
  const writes = new Map<string, Write>();
  for (const patch of patches) {
    const { table, address, quantity } = patch.field;
    const key = [table, address, quantity].join();
    const others = writes.get(key);
    const clash = others?.find(({ masks }) => masks.some((mask, i) => mask & patch.masks[i]));
    if (clash) {
      throw refusal(`${describe(clash.field.name)} and ${describe(patch.field.name)} share bits. Write one of them.`);
    }
    writes.set(key, others ? [...others, patch] : [patch]);
  }
  return [...writes.values()];
}

function requestOf({ table, address }: Field, words: number[], multiple: boolean): PduRequest {
  if (table === 'coil') return { fc: multiple ? 15 : 5, address, bits: [words[0] !== 0] };
  return { fc: multiple || words.length > 1 ? 16 : 6, address, data: bytesOfWords(words) };
}

async function writeFields(exchange: Exchange, target: ModbusTarget, work: NamedWrite): Promise<Result> {
  const { map, write: values, multiple } = work;
  const fields = Object.keys(values).map((name) => writableField(work, name));
  const factors = new Set(fields.flatMap(({ scaleBy }) => map.field(scaleBy) ?? []).filter((f) => !fields.includes(f)));
  const unscaled = fields.filter(({ scaleBy }) => scaleBy === undefined);
  // These can be judged before anything is read.
  grouped(encodeFields(map, Object.fromEntries(unscaled.map(({ name }) => [name, values[name]]))));
  if (target.unitid === 0 && (factors.size > 0 || fields.some(({ bits }) => bits))) {
    throw refusal('A field with bits or scaleBy needs a read first, which no device answers at unit 0. Give a unit.');
  }

  const image = new RegisterImage();
  const fetch = async ({ table, address, quantity }: Field) => {
    const { words } = await readWords(exchange, { fc: READ_CODE[table], address, quantity });
    image.set(table, address, words);
    return words;
  };
  for (const factor of factors) await fetch(factor);
  const writes = grouped(encodeFields(map, values, { wordsOf: image.wordsOf }));

  const written: string[] = [];
  const sent: NonNullable<Result['modbus']['writes']> = [];
  const replies: Uint8Array[] = [];
  try {
    for (const patches of writes) {
      const { field } = patches[0];
      const before = patches.some(isPartOfRegister) ? await fetch(field) : [];
      const words = patches.reduce((now, patch) => applyPatch(patch, now), before);
      const request = requestOf(field, words, multiple);
      replies.push(await exchange(request, (reply, pdu) => (target.unitid === 0 ? reply : replyData(pdu, reply))));
      image.set(field.table, field.address, words);
      sent.push({ fc: request.fc, address: field.address, quantity: field.quantity });
      written.push(...patches.map((patch) => patch.field.name));
    }
  } catch (error) {
    if (!(error instanceof ModbusError)) throw error;
    const [{ field }] = writes[sent.length];
    const done = written.length > 0 ? ` Written before it: ${listed(written.map(describe), 'and')}.` : '';
    const { address, quantity } = field;
    const { fc } = requestOf(field, Array<number>(quantity).fill(0), multiple);
    const message = `${error.message} The write was for ${describe(field.name)}.${done}`;
    throw new ModbusError(message, { ...error.modbus, fc, address, quantity, written });
  }
  return {
    payload: decodeFields(map, fields, image.wordsOf),
    ...withUnits(fields),
    modbus: { ...target, ...sent[0], raw: Buffer.concat(replies), writes: sent },
  };
}

/** Writes by name that may wait for one unit. The line's own queue sees only the first of them. */
const MAX_WAITING = 1000;

interface Turns {
  last: Promise<unknown>;
  waiting: number;
}

const turnsByLine = new WeakMap<object, Turns[]>();

/**
 * Writes to one unit go one after another, whichever node asks. Two that each read a register to change some of its
 * bits would otherwise undo each other.
 */
export async function writeByName(
  line: object,
  exchange: Exchange,
  target: ModbusTarget,
  work: NamedWrite,
): Promise<Result> {
  const { unitid } = target;
  const units = turnsByLine.get(line) ?? [];
  turnsByLine.set(line, units);
  const turns = (units[unitid] ??= { last: Promise.resolve(), waiting: 0 });
  if (turns.waiting >= MAX_WAITING) {
    throw new ModbusError(`${MAX_WAITING} writes are waiting for unit ${unitid}. Send fewer.`, {
      code: 'BUSY',
      unitid,
    });
  }
  turns.waiting++;
  const result = turns.last.then(() => writeFields(exchange, target, work));
  turns.last = result.catch(() => undefined).finally(() => turns.waiting--);
  return result.catch((error: unknown) => {
    throw error instanceof CodecError ? new ModbusError(error.message, { code: 'INVALID', unitid }) : error;
  });
}
