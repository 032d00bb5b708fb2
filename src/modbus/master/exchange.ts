import { describe, Max3109Error } from '../../common';
import {
  ChangedError,
  CodecError,
  encodeRequest,
  exceptionOf,
  explainException,
  type PduRequest,
  replyData,
} from '../pdu';
import type { ModbusTarget } from '../types';
import { ModbusError } from './error';
import type { Job } from './job';
import type { JobCall, Step, UnitReply } from './protocol';

/** A request or its PDU. With `merge`, a write sets only the bits of the masks, and keeps the others of that read. */
export type Request = (PduRequest | { pdu: Uint8Array }) & { merge?: { read: PduRequest; masks: Buffer } };

export interface Answer<T> {
  value: T;
  /** The PDU as it left. */
  sent: Buffer;
}

type Decode<T> = (reply: Buffer, sent: Buffer, request: Request) => T;

const encode = (request: Request) => Buffer.from('pdu' in request ? request.pdu : encodeRequest(request));

function refusal(asked: ModbusTarget, exception: number): ModbusError {
  const { name, advice } = explainException(exception);
  const where = asked.address === undefined ? '' : ` at address ${asked.address}`;
  return new ModbusError(
    `Unit ${asked.unitid} refused function code ${asked.fc}${where} with exception ${exception}, ${name}. ${advice}`,
    { code: 'EXCEPTION', exception, exceptionName: name, ...asked },
  );
}

function asModbusError(error: unknown, asked: ModbusTarget): ModbusError {
  if (error instanceof ModbusError) return error;
  if (error instanceof ChangedError)
    return new ModbusError(error.message, { code: 'CHANGED', ...asked, confirmed: error.confirmed });
  // A reply that does not fit its request is as useless as a damaged one.
  const code = error instanceof CodecError ? 'CRC' : error instanceof Max3109Error ? error.code : 'FAULT';
  return new ModbusError(error instanceof Error ? error.message : describe(error), { code, ...asked });
}

/** Sends the requests of one message, and decodes their replies. Every failure comes out as a ModbusError. */
export class Exchange {
  /** Who gave the last reply. */
  replyUnit?: number;

  constructor(
    private readonly job: Job,
    private readonly target: ModbusTarget,
  ) {}

  /** The data of each reply, up to the first request that fails. With `keep`, more requests may follow. */
  async each(
    requests: Request[],
    keep?: JobCall['keep'],
  ): Promise<{ answers: Answer<Uint8Array>[]; error?: ModbusError }> {
    const dataOf: Decode<Uint8Array> = (reply, sent, request) =>
      this.target.unitid === 0 ? reply : replyData(sent, reply, 'wordsEach' in request ? request.wordsEach : 1);
    return this.run(requests, dataOf, keep);
  }

  async one<T>(request: Request, decode: Decode<T>, keep?: JobCall['keep']): Promise<T> {
    const { answers, error } = await this.run([request], decode, keep);
    if (error) throw error;
    return answers[0].value;
  }

  private async run<T>(requests: Request[], decode: Decode<T>, keep?: JobCall['keep']) {
    const answers: Answer<T>[] = [];
    let current: Request = requests[0];
    try {
      const steps = requests.map((request): Step => {
        const { merge } = request;
        return { pdu: encode(request), merge: merge && { read: encode(merge.read), masks: merge.masks } };
      });
      const { replies, error } = await this.job.run(steps, keep);
      for (const [index, step] of steps.entries()) {
        const reply: UnitReply | undefined = replies.at(index);
        const sent = reply?.sent ?? step.pdu;
        const { merge } = (current = requests[index]);
        const isRead = merge && sent[0] !== step.pdu[0];
        if (isRead) current = merge.read;
        if (!reply) throw error ?? new CodecError('reply', 'The reply before this request did not fit its own.');
        this.replyUnit = reply.unit;
        const exception = exceptionOf(reply.pdu);
        if (exception !== undefined) throw refusal(this.targetOf(current), exception);
        const value = decode(reply.pdu, sent, current);
        if (isRead) throw new CodecError('reply', 'The reply to the read before the write has the wrong size.');
        answers.push({ value, sent });
      }
      return { answers };
    } catch (error) {
      return { answers, error: asModbusError(error, this.targetOf(current)) };
    }
  }

  private targetOf(request: Request): ModbusTarget {
    if ('pdu' in request) return this.target;
    const span = 'quantity' in request && { address: request.address, quantity: request.quantity };
    return { ...this.target, fc: request.fc, ...span };
  }
}
