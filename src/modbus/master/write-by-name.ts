/** Writes fields. Nothing is written unless every name and value is sound. */
import { describe, listed } from '../../common';
import {
  bytesOfWords,
  decodeFields,
  type Field,
  fieldNamed,
  READ_CODE,
  wordsEach,
  wordsOfBytes,
  wordsOfField,
} from '../map';
import { factorsToRead, keepsBits, type PlannedWrite, planWrites } from '../map/writes';
import { CodecError, type Span } from '../pdu';
import type { FieldValue, ModbusResult, ModbusTarget } from '../types';
import { withUnits, wordsOf } from './by-name';
import { ModbusError } from './error';
import type { Exchange, Request } from './exchange';
import type { NamedWrite } from './settings/by-name';

type Result = ModbusResult<Record<string, FieldValue>>;

const readOf = ({ address, quantity }: Span, field: Field) => ({
  fc: READ_CODE[field.table],
  address,
  quantity,
  wordsEach: wordsEach(field),
});

function requestOf(write: PlannedWrite, multiple: boolean): Request & { fc: number } {
  const { table, address, words, masks, fields } = write;
  const many = multiple || words.length > 1;
  if (table === 'coil') return { fc: many ? 15 : 5, address, bits: words.map(Boolean) };
  const merge = keepsBits(write)
    ? { read: readOf(write, fields[0]), masks: Buffer.from(bytesOfWords(masks)) }
    : undefined;
  return { fc: many ? 16 : 6, address, data: bytesOfWords(words), wordsEach: wordsEach(fields[0]), merge };
}

async function writeFields(exchange: Exchange, target: ModbusTarget, work: NamedWrite): Promise<Result> {
  const { map, write: values, multiple } = work;
  const factors = factorsToRead(map, values, work);
  const fields = Object.keys(values).map((name) => fieldNamed(map, name));
  if (target.unitid === 0 && (factors.length > 0 || fields.some(({ bits }) => bits))) {
    const message = 'A field with bits or scaleBy needs a read first, which no device answers at unit 0. Give a unit.';
    throw new CodecError('write', message);
  }

  const known = new Map<Field, number[]>();
  const wordsKnown = (field: Field) => known.get(field);
  const remember = ({ fields: own, address }: PlannedWrite, words: number[]) => {
    for (const field of own) known.set(field, wordsOfField(field, address, words));
  };
  if (factors.length) {
    const reads = factors.map((field) => readOf(field, field));
    const { answers, error } = await exchange.each(reads, 'always');
    if (error) throw error;
    factors.forEach((field, i) => known.set(field, wordsOf(reads[i], answers[i].value)));
  }
  const writes = planWrites(map, values, { ...work, wordsOf: wordsKnown });
  const requests = writes.map((write) => requestOf(write, multiple));
  const spans = writes.map(({ address, quantity }, i) => ({ fc: requests[i].fc, address, quantity }));
  const { answers, error } = await exchange.each(requests);
  for (const [i, { sent }] of answers.entries()) {
    const { words } = writes[i];
    remember(writes[i], requests[i].merge ? wordsOfBytes(sent.subarray(-2 * words.length)) : words);
  }
  if (error) {
    const failed = writes[answers.length];
    const { confirmed } = error.modbus;
    if (confirmed) remember(failed, confirmed.map(Number));
    const taken = Object.entries(confirmed ? decodeFields(map, failed.fields, wordsKnown) : {});
    const which =
      taken.map(([name, value]) => ` ${describe(name)} is now ${describe(value)}.`).join('') ||
      ` The write was for ${describe(failed.fields[0].name)}.`;
    const written = writes.slice(0, answers.length).flatMap((write) => write.fields.map(({ name }) => name));
    const done = written.length > 0 ? ` Written before it: ${listed(written.map(describe), 'and')}.` : '';
    const message = error.message + which + done;
    throw new ModbusError(message, { ...error.modbus, ...spans[answers.length], written });
  }
  return {
    payload: decodeFields(map, fields, wordsKnown),
    ...withUnits(fields),
    modbus: { ...target, ...spans[0], raw: Buffer.concat(answers.map(({ value }) => value)), writes: spans },
  };
}

export async function writeByName(exchange: Exchange, target: ModbusTarget, work: NamedWrite): Promise<Result> {
  try {
    return await writeFields(exchange, target, work);
  } catch (error) {
    throw error instanceof CodecError
      ? new ModbusError(error.message, { code: 'INVALID', unitid: target.unitid })
      : error;
  }
}
