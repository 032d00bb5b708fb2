import type { Max3109Error } from '../../common';
import type { Received } from '../../driver';
import { MAX_RTU_FRAME, ReplyReader, rtuGapMs } from '../framing';
import type { Exchange, Line, Settle } from '../../line/exchange';
import { usualLateMs } from '../master/service/late-replies';
import type { Probe, Probed } from './protocol';

/** Enough to judge a line by. */
const MOST_BYTES = 2048;
/** These say nothing about the rate or the format. */
const OF_THIS_SIDE = ['overrun', 'doubled'];

/** A probe on the line. It judges nothing: all that comes in its time goes to the client. */
export class ProbeExchange implements Exchange {
  running = false;
  over = false;
  readonly restMs = 0;
  private readonly reader?: ReplyReader;
  private answered = false;
  private bytes = Buffer.alloc(0);
  private readonly damaged = new Set<number>();
  private sentAt = Infinity;
  private lastAt = -Infinity;

  constructor(
    private readonly line: Line,
    readonly probe: Probe,
    private readonly settle: Settle<Omit<Probed, 'between'>>,
  ) {
    this.reader = probe.request && new ReplyReader(probe.request);
  }

  get gapMs(): number {
    return this.reader ? rtuGapMs(this.line.wordMs) : 0;
  }

  get patienceMs(): number {
    return this.probe.waitMs + MAX_RTU_FRAME * this.line.wordMs;
  }

  get expected(): number {
    return this.answered ? 0 : (this.reader?.missing ?? 0);
  }

  /** A reply that has begun in time may finish. */
  get deadline(): number {
    const endAt = this.sentAt + this.probe.waitMs;
    if (!this.reader) return endAt;
    return Math.max(endAt, Math.min(this.lastAt + this.gapMs + this.line.wordMs, this.sentAt + this.patienceMs));
  }

  check(): void {
    if (this.probe.request) this.line.checkRtu(this.probe.request);
  }

  begin(): void {
    const { line, probe } = this;
    this.running = true;
    if (!probe.request) return void (this.sentAt = line.now());
    line.rtu.late.sending(probe.request);
    line.send({ bytes: probe.request, confirmed: true }, (outcome) => {
      if (typeof outcome === 'number') this.sentAt = outcome;
      else this.fail(outcome);
    });
  }

  received({ bytes, marks, lastAt }: Received): void {
    const at = this.bytes.length;
    this.lastAt = lastAt;
    if (at >= MOST_BYTES) return;
    this.bytes = Buffer.concat([this.bytes, bytes]);
    for (const { error, from, to } of marks) {
      if (!OF_THIS_SIDE.includes(error)) for (let index = from; index < to; index++) this.damaged.add(at + index);
    }
    this.answered ||= this.reader?.push(bytes, false)?.ok ?? false;
  }

  heard(time: number): void {
    if (time < this.deadline) return;
    this.stop();
    this.settle.resolve({ bytes: this.bytes, errors: this.damaged.size });
  }

  fail(error: Max3109Error): void {
    if (this.over) return;
    this.stop();
    this.settle.reject(error);
  }

  withdraw(reason: Max3109Error): void {
    if (!this.running || !this.reader) this.fail(reason);
  }

  private stop(): void {
    const { line } = this;
    const { request, waitMs } = this.probe;
    // A slow unit's reply to this must not become the value of a node's next read.
    if (request && this.running && !this.answered) {
      line.rtu.late.missed(request, line.now(), line.config.lateMs ?? usualLateMs(waitMs));
    }
    this.running = false;
    this.over = true;
  }
}
