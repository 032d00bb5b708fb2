/** Reads fields, in as few requests as their device takes. */
import { describe, listed } from '../../common';
import type { NamedRead } from './settings/by-name';
import type { FieldRead } from '../map/map';
import { replyData, unpackBits } from '../pdu';
import { decodeField, type Field, unitsOf, wordsOfBytes } from '../map';
import type { FieldValue, ModbusResult, ModbusTarget, ReadFailure } from '../types';
import { ModbusError } from './error';
import type { Exchange } from './exchange';
import { type RefusedReads, splitRead } from './refused-reads';

/** Failures of one read. Any other, such as a fault of the chip, would meet the next read too. */
const OF_ONE_READ = ['TIMEOUT', 'CRC', 'EXCEPTION'];

/** One read's data bytes, and its registers, or its bits as 0 and 1. */
export async function readWords(exchange: Exchange, { fc, address, quantity }: Omit<FieldRead, 'fields'>) {
  const data = await exchange({ fc, address, quantity }, (reply, sent) => replyData(sent, reply));
  return { data, words: fc <= 2 ? unpackBits(data, quantity).map(Number) : wordsOfBytes(data) };
}

function namesIn({ fields }: FieldRead): string {
  const names = fields.slice(0, 3).map(({ name }) => describe(name));
  return listed(fields.length > 3 ? [...names, `${fields.length - 3} more`] : names, 'and');
}

/** `msg.units`, where any field has one. */
export function withUnits(fields: readonly Field[]): Pick<ModbusResult, 'units'> {
  const units = unitsOf(fields);
  return Object.keys(units).length > 0 ? { units } : {};
}

export async function readByName(
  exchange: Exchange,
  target: ModbusTarget,
  { map, fields, limits, partial }: NamedRead,
  refused: RefusedReads,
): Promise<ModbusResult<Record<string, FieldValue>>> {
  // By field, so that two reads which overlap cannot give one value halves from different moments.
  const known = new Map<Field, number[]>();
  const answered: { read: FieldRead; data: Uint8Array }[] = [];
  const errors: ReadFailure[] = [];

  async function inParts(parts: FieldRead[]): Promise<void> {
    // One by one: a dead unit then costs one time-out, and other requests get their turn in between.
    for (const part of parts) await take(part);
  }

  async function take(read: FieldRead): Promise<void> {
    const halves = refused.has(target.unitid, read) && splitRead(read);
    if (halves) return inParts(halves);
    try {
      const { data, words } = await readWords(exchange, read);
      answered.push({ read, data });
      for (const field of read.fields) {
        const at = field.address - read.address;
        known.set(field, words.slice(at, at + field.quantity));
      }
    } catch (error) {
      if (!(error instanceof ModbusError) || !OF_ONE_READ.includes(error.code)) throw error;
      await recover(read, error);
    }
  }

  async function recover(read: FieldRead, { message, modbus }: ModbusError): Promise<void> {
    const { exception } = modbus;
    const parts = exception === 2 || exception === 3 ? splitRead(read) : undefined;
    if (parts && exception) {
      const before = answered.length;
      // A device that refuses every part, as some do while they start, has shown nothing about joining.
      return inParts(parts).finally(() => answered.length > before && refused.add(target.unitid, read, exception));
    }
    const text = `${message} The read was for ${namesIn(read)}.`;
    if (!partial) throw new ModbusError(text, modbus);
    errors.push({ ...modbus, message: text, fields: read.fields.map(({ name }) => name) });
  }

  const plan = map.plan(fields, limits);
  await inParts(plan);
  const spansTables = plan.some(({ fc }) => fc !== plan[0].fc);
  const reads = answered.map(({ read: { fc, address, quantity } }) => ({
    ...(spansTables && { fc }),
    address,
    quantity,
  }));
  const values = fields.map((field) => [field.name, decodeField(map, field, (of) => known.get(of)) ?? null] as const);
  const raw = Buffer.concat(answered.map(({ data }) => data));
  return {
    payload: Object.fromEntries(values),
    ...withUnits(fields),
    modbus: { ...target, fc: plan[0].fc, raw, reads, ...(partial && { errors }) },
  };
}
