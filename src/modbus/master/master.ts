import { describe, errorOf, logOnce } from '../../common';
import { Reader, type RawSettings } from '../../settings';
import {
  decodeIdentification,
  decodeValues,
  encodeRequest,
  isRead,
  unpackBits,
  type PduRequest,
  type ValueFormat,
} from '../pdu';
import { type Patience, readByName } from './by-name';
import { ModbusError } from './error';
import { Exchange } from './exchange';
import { Job, prepare, type RtuLine } from './job';
import type { Polling } from './poller';
import type { JobOptions } from './protocol';
import { RefusedReads } from './refused-reads';
import { writeByName } from './write-by-name';
import { parseJob, type ModbusJob } from './settings/job';
import type { AnyResult, FieldValue, ModbusRequest, ModbusResult, ModbusTarget, ModbusValue } from '../types';
import { fromJson, isRecord } from '../map/value';

export { ModbusError };
export type { ModbusFailure, ModbusField, ModbusRequest, ModbusResult, ModbusValue } from '../types';

/** `signal` withdraws whatever of the request is still waiting for the line. */
export type ModbusOptions = Partial<Polling & JobOptions>;

/** Warnings quote what messages hold, so there may be no end of different ones. */
const MAX_WARNINGS = 100;

const NOT_BCD = 'A value is null, since it has a digit above 9, which BCD cannot have. Check the type and the address.';

/** A Modbus master. Any number of them, and of requests, may share a line. */
export class ModbusMaster {
  private readonly warn: (message: string) => void;
  private readonly refused: RefusedReads;

  /** `warn` gets each warning once. */
  constructor(
    private readonly line: RtuLine,
    warn: (message: string) => void = () => undefined,
  ) {
    this.warn = logOnce(warn, { most: MAX_WARNINGS });
    this.refused = new RefusedReads(warn);
    prepare(line);
  }

  /** Takes a request, or its JSON. Rejects with a ModbusError; with code `INVALID`, nothing was sent. */
  async request(request: ModbusRequest | string, options: ModbusOptions = {}): Promise<AnyResult> {
    return this.run(check(request, this.warn), options);
  }

  /** Carries out a request that has been checked. */
  async run(asked: ModbusJob, { patience, ...own }: ModbusOptions): Promise<AnyResult> {
    const { target, work, options } = asked;
    const job = new Job(this.line, target.unitid, writes(work), { ...options, ...own });
    const exchange = new Exchange(job, target);
    try {
      const result = await this.perform(asked, exchange, patience);
      if (job.timestamp !== undefined) result.timestamp = job.timestamp;
      const { replyUnit } = exchange;
      return options.anyUnit ? { ...result, modbus: { ...result.modbus, replyUnit } } : result;
    } finally {
      job.end();
    }
  }

  private async perform(
    { target, work, format }: ModbusJob,
    exchange: Exchange,
    patience?: Patience,
  ): Promise<AnyResult> {
    if ('pdu' in work) {
      const raw = await exchange.one(work, (reply) => Buffer.from(reply.subarray(1)));
      return { payload: raw, modbus: { ...target, raw: Buffer.from(raw) } };
    }
    if ('write' in work) return writeByName(exchange, target, work);
    if ('map' in work) return readByName(exchange, target, work, { refused: this.refused, warn: this.warn }, patience);
    if (work.request.fc === 43) return identify(exchange, target, work.request);
    const { answers, error } = await exchange.each([work.request]);
    if (error) throw error;
    const raw = answers[0].value;
    const payload = valuesOf(work.request, raw, format);
    if (payload.includes(null)) this.warn(NOT_BCD);
    // The declared type stays as programs know it: only BCD gives null by address.
    return { payload: payload as ModbusValue[], modbus: { ...target, raw: Buffer.from(raw) } };
  }
}

function writes(work: ModbusJob['work']): boolean {
  if ('pdu' in work) return !isRead(work.pdu);
  return 'map' in work ? 'write' in work : !isRead(encodeRequest(work.request));
}

function check(request: unknown, warn: (message: string) => void): ModbusJob {
  const raw = fromJson(request);
  if (!isRecord(raw)) {
    const message = `The request is ${describe(request)}. Give {fc, unitid, address, quantity}, or valid JSON of that.`;
    throw new ModbusError(message, { code: 'INVALID' });
  }
  const job = parseJob(raw);
  if (!job.ok) throw new ModbusError(errorOf(job.problems).message, { code: 'INVALID', ...numbersIn(raw) });
  for (const { message } of job.warnings) warn(message);
  return job.value;
}

/** As much of a refused request as can be read, in range or not. */
function numbersIn(raw: RawSettings): Partial<ModbusTarget> {
  const reader = new Reader(raw);
  const entries = ['unitid', 'fc', 'address', 'quantity', 'writeAddress'].map(
    (key) => [key, reader.number(key, { min: -Infinity, max: Infinity })] as const,
  );
  return Object.fromEntries(entries.filter(([key]) => reader.sound(key)));
}

function valuesOf(request: Exclude<PduRequest, { fc: 43 }>, raw: Uint8Array, format: ValueFormat): FieldValue[] {
  if ('quantity' in request) return request.fc <= 2 ? unpackBits(raw, request.quantity) : decodeValues(raw, format);
  if ('bits' in request) return [...request.bits];
  return 'data' in request ? decodeValues(request.data, format) : [request.andMask, request.orMask];
}

async function identify(
  exchange: Exchange,
  target: ModbusTarget,
  request: Extract<PduRequest, { fc: 43 }>,
): Promise<ModbusResult> {
  const payload: Record<string, string> = {};
  const parts: Uint8Array[] = [];
  let next: number | undefined = request.objectId;
  while (next !== undefined) {
    // A device that does not know the first object asked for starts from 0, so only later steps must move on.
    const after: number = parts.length === 0 ? -1 : next;
    const take = (reply: Buffer): number | undefined => {
      const { objects, nextObjectId } = decodeIdentification(reply, after);
      Object.assign(payload, objects);
      parts.push(reply.subarray(1));
      return request.readCode === 4 ? undefined : nextObjectId;
    };
    next = await exchange.one({ ...request, objectId: next }, take, 'always');
  }
  return { payload, modbus: { ...target, raw: Buffer.concat(parts) } };
}
