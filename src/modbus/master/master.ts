import { describe, errorOf, Max3109Error } from '../../common';
import { Reader, type RawSettings } from '../../settings';
import {
  CodecError,
  decodeIdentification,
  decodeValues,
  encodeRequest,
  exceptionOf,
  explainException,
  replyData,
  unpackBits,
  type PduRequest,
  type ValueFormat,
} from '../pdu';
import { readByName } from './by-name';
import { ModbusError } from './error';
import type { Exchange } from './exchange';
import { RefusedReads } from './refused-reads';
import { writeByName } from './write-by-name';
import { parseJob, type ModbusJob } from './settings/job';
import type { AnyResult, ModbusRequest, ModbusResult, ModbusTarget, ModbusValue } from '../types';
import { fromJson, isRecord } from '../map/value';
import type { RtuLine, RtuOptions } from '../../host/handles/types';

export { ModbusError };
export type { ModbusFailure, ModbusField, ModbusRequest, ModbusResult, ModbusValue } from '../types';

export interface ModbusOptions {
  /** Withdraws whatever of the request is still waiting for the line. */
  signal?: AbortSignal;
}

/** Warnings quote what messages hold, so there may be no end of different ones. */
const MAX_WARNINGS = 100;

/** A Modbus RTU master. Any number of them, and of requests, may share a line. */
export class ModbusMaster {
  private readonly warn: (message: string) => void;
  private readonly refused: RefusedReads;

  /** `warn` gets each warning once. */
  constructor(
    private readonly line: RtuLine,
    warn: (message: string) => void = () => undefined,
  ) {
    const said = new Set<string>();
    this.warn = (message) => {
      if (said.has(message) || said.size >= MAX_WARNINGS) return;
      said.add(message);
      warn(message);
    };
    this.refused = new RefusedReads(warn);
  }

  /** Takes a request, or its JSON. Rejects with a ModbusError; with code `INVALID`, nothing was sent. */
  async request(request: ModbusRequest | string, options: ModbusOptions = {}): Promise<AnyResult> {
    const job = check(request, this.warn);
    let replyUnit: number | undefined;
    const onReply = ({ unit }: { unit: number }) => (replyUnit = unit);
    const result = await this.perform(job, {
      ...job.options,
      signal: options.signal,
      ...(job.options.anyUnit && { onReply }),
    });
    return replyUnit === undefined ? result : { ...result, modbus: { ...result.modbus, replyUnit } };
  }

  private async perform(job: ModbusJob, options: RtuOptions): Promise<AnyResult> {
    const { target, work } = job;
    if ('pdu' in work) {
      const raw = await this.transact(
        target,
        () => work.pdu,
        (reply) => Buffer.from(reply.subarray(1)),
        options,
      );
      return { payload: raw, modbus: { ...target, raw: Buffer.from(raw) } };
    }
    const exchange: Exchange = (step, decode) => {
      const span = 'quantity' in step && { address: step.address, quantity: step.quantity };
      return this.transact({ ...target, fc: step.fc, ...span }, () => encodeRequest(step), decode, options);
    };
    if ('write' in work) return writeByName(this.line, exchange, target, work);
    if ('map' in work) return readByName(exchange, target, work, this.refused);
    if (work.request.fc === 43) return identify(exchange, target, work.request);
    const raw = await exchange(work.request, (reply, sent) => (target.unitid === 0 ? reply : replyData(sent, reply)));
    return { payload: valuesOf(work.request, raw, job.format), modbus: { ...target, raw: Buffer.from(raw) } };
  }

  private async transact<T>(
    asked: ModbusTarget,
    encode: () => Uint8Array,
    decode: (reply: Buffer, sent: Uint8Array) => T,
    options: RtuOptions,
  ): Promise<T> {
    try {
      if (options.signal?.aborted) throw new Max3109Error('ABORTED', 'The request was withdrawn before it was sent.');
      const sent = encode();
      const reply = await this.line.transact(asked.unitid, sent, options);
      const exception = exceptionOf(reply);
      if (exception !== undefined) throw refusal(asked, exception);
      return decode(reply, sent);
    } catch (error) {
      if (error instanceof ModbusError) throw error;
      // A reply that does not fit its request is as useless as a damaged one.
      const code = error instanceof CodecError ? 'CRC' : error instanceof Max3109Error ? error.code : 'FAULT';
      throw new ModbusError(error instanceof Error ? error.message : describe(error), { code, ...asked });
    }
  }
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

function refusal(asked: ModbusTarget, exception: number): ModbusError {
  const { name, advice } = explainException(exception);
  const where = asked.address === undefined ? '' : ` at address ${asked.address}`;
  return new ModbusError(
    `Unit ${asked.unitid} refused function code ${asked.fc}${where} with exception ${exception}, ${name}. ${advice}`,
    { code: 'EXCEPTION', exception, exceptionName: name, ...asked },
  );
}

function valuesOf(request: Exclude<PduRequest, { fc: 43 }>, raw: Uint8Array, format: ValueFormat): ModbusValue[] {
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
    next = await exchange({ ...request, objectId: next }, (reply): number | undefined => {
      const { objects, nextObjectId } = decodeIdentification(reply, after);
      Object.assign(payload, objects);
      parts.push(reply.subarray(1));
      return request.readCode === 4 ? undefined : nextObjectId;
    });
  }
  return { payload, modbus: { ...target, raw: Buffer.concat(parts) } };
}
