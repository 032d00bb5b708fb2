import type { Max3109Error, Received } from '../../common';
import type { Sieve } from '../../line/router';
import { type Rest, type Send, type Settle, Turn } from '../../line/turn';
import { checkSendable } from '../check-sendable';
import { gapMs, longestMs, PendingReply } from '../framing';
import type { MasterLine } from '../master/service/master-line';
import type { Probe, Probed } from './protocol';

/** Enough to judge a line by. */
const MOST_BYTES = 2048;
/** These say nothing about the rate or the format. */
const OF_THIS_SIDE = ['overrun', 'doubled'];
const REST: Rest = { ms: 0, strict: true };

/** A probe on the line. It judges nothing: all that comes in its time goes to the client. */
export class ProbeTurn extends Turn {
  private readonly pending?: PendingReply;
  private answered = false;
  private bytes = Buffer.alloc(0);
  private readonly damaged = new Set<number>();
  private sentAt = Infinity;

  constructor(
    private readonly master: MasterLine,
    private readonly probe: Probe,
    private readonly settle: Settle<Omit<Probed, 'between'>>,
  ) {
    super({ start: 'silence', subject: probe.request?.unit, reads: true, secret: true, format: probe.line });
    this.pending = probe.request && new PendingReply(master.line, probe.request.bytes, -Infinity);
  }

  override silence() {
    const { line } = this.master;
    return { gapMs: this.pending ? gapMs(line) : 0, patienceMs: this.probe.waitMs + longestMs(line) };
  }

  override expected(): number {
    return this.answered ? 0 : (this.pending?.receiver.missing ?? 0);
  }

  /** A reply that has begun in time may finish. */
  override deadline(): number {
    const endAt = this.sentAt + this.probe.waitMs;
    if (!this.pending) return endAt;
    return Math.max(endAt, Math.min(this.pending.receiver.silentAt, this.sentAt + this.silence().patienceMs));
  }

  override check(): void {
    if (this.probe.request) checkSendable(this.master.line, this.probe.request.bytes);
  }

  begin(send: Send): void {
    const { master, probe } = this;
    if (!probe.request) return void (this.sentAt = master.line.now());
    master.leaving(probe.request);
    send({ bytes: probe.request.bytes, confirmed: true }, (outcome) => {
      if (typeof outcome === 'number') this.sentAt = outcome;
      else this.fail(outcome);
    });
  }

  override sieve(): Sieve {
    const { request } = this.probe;
    return { ...(request ? this.master.sieveFor(request) : { spans: () => [], silenceMs: 0 }), secret: true };
  }

  override received(chunk: Received): void {
    const { bytes, marks } = chunk;
    const at = this.bytes.length;
    if (this.pending?.push(chunk)?.ok) this.answered = true;
    if (at >= MOST_BYTES) return;
    this.bytes = Buffer.concat([this.bytes, bytes]);
    for (const { error, from, to } of marks) {
      if (!OF_THIS_SIDE.includes(error)) for (let index = from; index < to; index++) this.damaged.add(at + index);
    }
  }

  override heard(time: number): void {
    if (this.pending?.heard(time)?.ok) this.answered = true;
    if (time < this.deadline()) return;
    this.end(this.interrupted());
    this.settle.resolve({ bytes: this.bytes, errors: this.damaged.size });
  }

  override withdraw(reason: Max3109Error): void {
    if (!this.running || !this.pending) this.fail(reason);
  }

  /** A slow unit's reply to this must not become the value of a node's next read. */
  protected override interrupted(): Rest {
    const { master } = this;
    const { request, waitMs } = this.probe;
    if (request && !this.answered) master.late.missed(request, master.line.now(), master.lateMs(waitMs));
    return REST;
  }

  protected failed(error: Max3109Error): void {
    this.settle.reject(error);
  }
}
