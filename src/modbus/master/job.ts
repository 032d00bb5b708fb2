import { asMax3109Error, Max3109Error } from '../../common';
import { isRead } from '../pdu';
import { type JobCall, type JobOptions, type JobResult, monotonicMs, type Step, type UnitReply } from './protocol';

/** What a master needs of a port. */
export interface RtuLine {
  callModule(file: string, request: unknown, signal?: AbortSignal): Promise<unknown>;
}

export interface RtuOptions extends JobOptions {
  /** Withdraws whatever of the job is still waiting for the line. */
  signal?: AbortSignal;
}

const SERVICE = require.resolve('./service');
/** More in one call would keep the service from its FIFOs. */
const STEPS_PER_CALL = 32;

/** A job's end must reach the service also when its owner has gone, or its place would block the unit for good. */
const UNOWNED = new AbortController().signal;

let lastJob = 0;

/** Has the service load its half now, and not in the middle of a stream. */
export function prepare(line: RtuLine): void {
  line.callModule(SERVICE, undefined).catch(() => undefined);
}

/** Requests to one unit that share one place in the line's queue, which they take with the first `run`. */
export class Job {
  /** When its last reply had come, in ms since 1970. */
  timestamp?: number;
  private readonly id = ++lastJob;
  private readonly askedAt = monotonicMs();
  private kept = false;

  /** `writes`: one of the requests will change the unit, so no later one to it may come first. */
  constructor(
    private readonly line: RtuLine,
    private readonly unit: number,
    private readonly writes: boolean,
    private readonly options: RtuOptions,
  ) {}

  /** Takes steps as `JobResult` says. Never rejects. With `keep`, `end` must follow. */
  async run(steps: Step[], keep?: JobCall['keep']): Promise<{ replies: UnitReply[]; error?: Max3109Error }> {
    const { id: job, unit, writes, askedAt } = this;
    const { signal, ...options } = this.options;
    const replies: UnitReply[] = [];
    try {
      for (let from = 0; from < steps.length; from += STEPS_PER_CALL) {
        if (signal?.aborted) throw new Max3109Error('ABORTED', 'The request was withdrawn before it was sent.');
        const some = steps.slice(from, from + STEPS_PER_CALL);
        const isLast = from + some.length === steps.length;
        const call: JobCall = { job, unit, writes, askedAt, options, steps: some, keep: isLast ? keep : 'always' };
        const result = (await this.line.callModule(SERVICE, call, signal)) as JobResult;
        this.kept = result.kept === true;
        this.timestamp = result.timestamp;
        replies.push(...result.replies);
        if (result.error) throw new Max3109Error(result.error.code, result.error.message);
        if (!result.complete) break;
      }
      return { replies };
    } catch (error) {
      return { replies, error: asMax3109Error(error) };
    }
  }

  /** Gives up its place. */
  end(): void {
    // It can only fail with the port or the service, which has then taken the job along.
    if (this.kept) this.line.callModule(SERVICE, { end: this.id }, UNOWNED).catch(() => undefined);
    this.kept = false;
  }
}

/**
 * One request. Resolves with the reply, an exception included. Rejects with `TIMEOUT`, `CRC`, `BUSY` (the queue is
 * full), `INVALID` (the line cannot send the frame), or any other code when the port or the chip is out of service.
 */
export async function transact(line: RtuLine, unit: number, pdu: Uint8Array, options: RtuOptions): Promise<UnitReply> {
  const { replies, error } = await new Job(line, unit, !isRead(pdu), options).run([{ pdu: Buffer.from(pdu) }]);
  if (error) throw error;
  return replies[0];
}
