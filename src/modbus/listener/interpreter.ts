import { bytesOf, type Run, spanIn, writeIn } from '../slave/bank';
import {
  ChangedError,
  CodecError,
  type DataRequest,
  decodeRequest,
  exceptionOf,
  explainException,
  inWords,
  replyData,
  tableOf,
  unpackBits,
} from '../pdu';
import {
  decodeFields,
  type Field,
  holdsBits,
  type RegisterMap,
  unitsOf,
  wordsEach,
  wordsOfBytes,
  wordsOfField,
} from '../map';
import type { HeardResult } from '../types';
import type { ListenRole } from './protocol';

type Heard = Omit<ListenRole['event'], 'timestamp' | 'dropped'>;
type Values = Pick<HeardResult, 'payload' | 'units'>;

const NOTHING = Buffer.alloc(0);
const CODES: Partial<Record<Heard['outcome'], HeardResult['modbus']['code']>> = {
  unanswered: 'TIMEOUT',
  damaged: 'CRC',
  uncertain: 'UNCERTAIN',
};

function spanOf(
  request: DataRequest,
  each: number,
): Pick<HeardResult['modbus'], 'address' | 'quantity' | 'writeAddress'> {
  const words = 'quantity' in request ? request.quantity : writeIn(request)?.values.length;
  const quantity = words && words / each;
  return { address: request.address, quantity, ...(request.fc === 23 && { writeAddress: request.writeAddress }) };
}

/** Turns heard requests and replies into values. */
export class Interpreter {
  /** By unit. A scale factor often comes in another read than its value. */
  private readonly factors = new Map<number, Map<Field, number[]>>();
  private readonly factorNames: Set<string | undefined>;

  constructor(
    private readonly map?: RegisterMap,
    private readonly warn: (message: string) => void = () => undefined,
  ) {
    this.factorNames = new Set(map?.fields.map(({ scaleBy }) => scaleBy));
  }

  read({ unit, request: heard, reply, replyUnit, outcome, replyMs }: Heard): HeardResult {
    const carried = this.map?.within(tableOf(heard[0]), ...spanIn(heard)) ?? [];
    const each = carried.length > 0 && [3, 4, 16].includes(heard[0]) ? wordsEach(carried[0]) : 1;
    const pdu = inWords(heard, each);
    const decoded = decodeRequest(pdu);
    const request = typeof decoded === 'number' ? undefined : decoded;
    const asked = {
      unitid: unit,
      fc: pdu[0],
      ...(request && spanOf(request, each)),
      ...(replyUnit !== undefined && { replyUnit }),
      ...(replyMs !== undefined && { replyMs: Math.round(10 * replyMs) / 10 }),
    };
    const failed = (why: Partial<HeardResult['modbus']>) => ({
      payload: null,
      modbus: { ...asked, raw: NOTHING, ...why },
    });
    if (CODES[outcome]) return failed({ code: CODES[outcome] });
    const exception = reply && exceptionOf(reply);
    if (exception !== undefined)
      return failed({ code: 'EXCEPTION', exception, exceptionName: explainException(exception).name });
    if (!request) {
      const raw = Buffer.from((reply ?? heard).subarray(1));
      return { payload: raw, modbus: { ...asked, raw } };
    }

    let data: Uint8Array = NOTHING;
    try {
      if (reply) data = replyData('quantity' in request ? pdu : heard, reply);
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
      return failed({ code: error instanceof ChangedError ? 'CHANGED' : 'CRC' });
    }
    if (request.fc === 22) {
      const payload = this.map ? {} : [request.andMask, request.orMask];
      return { payload, modbus: { ...asked, raw: Buffer.from(pdu.subarray(3)) } };
    }
    const table = tableOf(request.fc);
    let run = writeIn(request);
    if ('quantity' in request) {
      const values = holdsBits(table) ? unpackBits(data, request.quantity).map(Number) : wordsOfBytes(data);
      run = reply && { table, address: request.address, values };
    }
    // A read of unit 0, which nothing answers.
    if (!run) return failed({ code: 'TIMEOUT' });
    return {
      ...this.valuesOf(
        replyUnit ?? unit,
        run,
        carried.filter((field) => wordsEach(field) === each),
      ),
      modbus: { ...asked, raw: Buffer.from(bytesOf(table, run.values)) },
    };
  }

  private valuesOf(unit: number, { table, address, values }: Run, fields: Field[]): Values {
    const { map } = this;
    if (!map) return { payload: holdsBits(table) ? values.map(Boolean) : values };
    const heard = new Map(fields.map((field) => [field, wordsOfField(field, address, values)]));
    const factors = this.factors.get(unit) ?? new Map<Field, number[]>();
    this.factors.set(unit, factors);
    for (const [field, words] of heard) if (this.factorNames.has(field.name)) factors.set(field, words);
    const payload = decodeFields(map, fields, (field) => heard.get(field) ?? factors.get(field), this.warn);
    const units = unitsOf(fields.filter(({ name }) => Object.hasOwn(payload, name)));
    return { payload, ...(Object.keys(units).length > 0 && { units }) };
  }
}
