/** Writes fields. Nothing is written unless every name and value is sound. */
import { describe, listed } from '../../common';
import { bytesOfWords, decodeFields, fieldNamed, READ_CODE, RegisterImage, wordsOfBytes } from '../map';
import { factorsToRead, keepsBits, type PlannedWrite, planWrites } from '../map/writes';
import { CodecError, type Span } from '../pdu';
import type { FieldValue, ModbusResult, ModbusTarget } from '../types';
import { withUnits, wordsOf } from './by-name';
import { ModbusError } from './error';
import type { Exchange, Request } from './exchange';
import type { NamedWrite } from './settings/by-name';

type Result = ModbusResult<Record<string, FieldValue>>;

const readOf = ({ table, address, quantity }: Span & Pick<PlannedWrite, 'table'>) => ({
  fc: READ_CODE[table],
  address,
  quantity,
});

function requestOf(write: PlannedWrite, multiple: boolean): Request & { fc: number } {
  const { table, address, words, masks } = write;
  const many = multiple || words.length > 1;
  if (table === 'coil') return { fc: many ? 15 : 5, address, bits: words.map(Boolean) };
  const merge = keepsBits(write) ? { read: readOf(write), masks: Buffer.from(bytesOfWords(masks)) } : undefined;
  return { fc: many ? 16 : 6, address, data: bytesOfWords(words), merge };
}

async function writeFields(exchange: Exchange, target: ModbusTarget, work: NamedWrite): Promise<Result> {
  const { map, write: values, multiple } = work;
  const factors = factorsToRead(map, values, work);
  const fields = Object.keys(values).map((name) => fieldNamed(map, name));
  if (target.unitid === 0 && (factors.length > 0 || fields.some(({ bits }) => bits))) {
    const message = 'A field with bits or scaleBy needs a read first, which no device answers at unit 0. Give a unit.';
    throw new CodecError('write', message);
  }

  const image = new RegisterImage();
  if (factors.length) {
    const { answers, error } = await exchange.each(factors.map(readOf), 'always');
    if (error) throw error;
    factors.forEach((field, i) => image.set(field.table, field.address, wordsOf(readOf(field), answers[i].value)));
  }
  const writes = planWrites(map, values, { ...work, wordsOf: image.wordsOf });
  const requests = writes.map((write) => requestOf(write, multiple));
  const spans = writes.map(({ address, quantity }, i) => ({ fc: requests[i].fc, address, quantity }));
  const { answers, error } = await exchange.each(requests);
  if (error) {
    const written = writes.slice(0, answers.length).flatMap((write) => write.fields.map(({ name }) => name));
    const done = written.length > 0 ? ` Written before it: ${listed(written.map(describe), 'and')}.` : '';
    const message = `${error.message} The write was for ${describe(writes[answers.length].fields[0].name)}.${done}`;
    throw new ModbusError(message, { ...error.modbus, ...spans[answers.length], written });
  }
  writes.forEach(({ table, address, words }, i) => {
    const { sent } = answers[i];
    image.set(table, address, requests[i].merge ? wordsOfBytes(sent.subarray(-2 * words.length)) : words);
  });
  return {
    payload: decodeFields(map, fields, image.wordsOf),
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
