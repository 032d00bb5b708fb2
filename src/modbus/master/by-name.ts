/** Reads fields, in as few requests as their device takes. */
import { describe, listed } from '../../common';
import { decodeFields, type Field, unitsOf, wordsEach, wordsOfBytes, wordsOfField } from '../map';
import type { FieldRead } from '../map/map';
import { unpackBits } from '../pdu';
import type { FieldValue, ModbusResult, ModbusTarget, ReadFailure } from '../types';
import { ModbusError } from './error';
import type { Exchange } from './exchange';
import { type RefusedReads, splitRead } from './refused-reads';
import type { NamedRead } from './settings/by-name';

/** Failures of one read. Any other, such as a fault of the chip, would meet the next read too. */
const OF_ONE_READ = ['TIMEOUT', 'CRC', 'EXCEPTION'];
/** Reads that are asked for at once. After each failure those behind it are asked for again. */
const AT_ONCE = 32;

/** For a `partial` request that must not spend a time-out on each read of a unit that answers none. */
export interface Patience {
  /** Time-outs, with no answer before them, after which the other reads are not sent. */
  timeouts: number;
  /** The read to begin with. It moves past those that timed out, for the next request. */
  first: number;
}

/** A read's registers, or its bits as 0 and 1. */
export const wordsOf = ({ fc, quantity }: Pick<FieldRead, 'fc' | 'quantity'>, data: Uint8Array): number[] =>
  fc <= 2 ? unpackBits(data, quantity).map(Number) : wordsOfBytes(data);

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
  { refused, warn }: { refused: RefusedReads; warn: (message: string) => void },
  patience: Patience = { timeouts: Infinity, first: 0 },
): Promise<ModbusResult<Record<string, FieldValue>>> {
  const { unitid } = target;
  const partsOf = (read: FieldRead): FieldRead[] =>
    (refused.has(unitid, read) && splitRead(read)?.flatMap(partsOf)) || [read];
  const plan = map.plan(fields, limits);
  const inOrder = plan.flatMap(partsOf).map((read, place) => ({ read, place }));
  const first = patience.first % inOrder.length;
  const todo = [...inOrder.slice(first), ...inOrder.slice(0, first)];
  const answered: { read: FieldRead; place: number; data: Uint8Array }[] = [];
  const split: { read: FieldRead; exception: number }[] = [];
  const errors: ReadFailure[] = [];
  const note = (read: FieldRead, message: string, modbus: ModbusError['modbus']) => {
    const text = `${message} The read was for ${namesIn(read)}.`;
    if (!partial) throw new ModbusError(text, modbus);
    errors.push({ ...modbus, message: text, fields: read.fields.map(({ name }) => name) });
  };

  try {
    for (let timeouts = 0, heard = false; todo.length;) {
      const requests = todo.slice(0, AT_ONCE).map(
        ({
          read: {
            fc,
            address,
            quantity,
            fields: [field],
          },
        }) => ({ fc, address, quantity, wordsEach: wordsEach(field) }),
      );
      const { answers, error } = await exchange.each(requests, todo.length > AT_ONCE ? 'always' : 'ifFailed');
      for (const [index, done] of todo.splice(0, answers.length).entries()) {
        answered.push({ ...done, data: answers[index].value });
      }
      heard ||= answers.length > 0 || error?.code !== 'TIMEOUT';
      if (!error) continue;
      if (!OF_ONE_READ.includes(error.code)) throw error;
      const [{ read, place }] = todo.splice(0, 1);
      const { exception } = error.modbus;
      const parts = exception === 2 || exception === 3 ? splitRead(read) : undefined;
      if (parts && exception) {
        split.unshift({ read, exception });
        todo.unshift(...parts.flatMap(partsOf).map((part) => ({ read: part, place })));
        continue;
      }
      note(read, error.message, error.modbus);
      if (heard || ++timeouts < patience.timeouts) continue;
      patience.first = place + 1;
      for (const { read: unsent } of todo.splice(0)) {
        const { fc, address, quantity } = unsent;
        note(unsent, `Unit ${unitid} has not answered, so this was not asked.`, {
          ...error.modbus,
          fc,
          address,
          quantity,
        });
      }
    }
  } finally {
    // A device that refuses every part, as some do while they start, has shown nothing about joining.
    const given = new Set(answered.flatMap(({ read }) => read.fields));
    for (const { read, exception } of split)
      if (read.fields.some((field) => given.has(field))) refused.add(unitid, read, exception);
  }

  answered.sort((a, b) => a.place - b.place);
  // By field, so that two reads which overlap cannot give one value halves from different moments.
  const known = new Map<Field, number[]>();
  for (const { read, data } of answered) {
    const words = wordsOf(read, data);
    for (const field of read.fields) known.set(field, wordsOfField(field, read.address, words));
  }
  const spansTables = plan.some(({ fc }) => fc !== plan[0].fc);
  const reads = answered.map(({ read: { fc, address, quantity } }) => ({
    ...(spansTables && { fc }),
    address,
    quantity,
  }));
  const decoded = decodeFields(map, fields, (field) => known.get(field), warn);
  const values = fields.map(({ name }) => [name, Object.hasOwn(decoded, name) ? decoded[name] : null] as const);
  const raw = Buffer.concat(answered.map(({ data }) => data));
  return {
    payload: Object.fromEntries(values),
    ...withUnits(fields),
    modbus: { ...target, fc: plan[0].fc, raw, reads, ...(partial && { errors }) },
  };
}
