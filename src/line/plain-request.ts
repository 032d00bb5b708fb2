import { Max3109Error } from '../common';
import { checkMessage, type LineFormat, type Outgoing } from './config';
import type { Frame, FramerOptions } from './framing';
import type { Line } from './line';
import type { Reply, ReplyOptions } from './notices';
import { termsOf } from './plain-write';
import { RawWrite } from './raw-write';
import type { Sieve, Span } from './router';
import { type Rest, type Send, type Settle, Turn } from './turn';

/** An unfinished frame is taken to go on for this long, or for `responseMs` if that is longer. */
const STALE_MS = 1000;

/** Sends a message and takes the next frame for its reply. Its options shape that one frame and no other. */
export class PlainRequest extends Turn {
  private timeoutAt = Infinity;
  private reply?: Frame;
  private readonly replySieve: Sieve = { framed: true, spans: (bytes) => this.spansIn(bytes) };

  constructor(
    private readonly line: Line,
    private readonly message: Outgoing,
    private readonly options: ReplyOptions,
    private readonly settle: Settle<Reply>,
  ) {
    super({ ...termsOf(line, message), start: 'silence' });
  }

  override check(): void {
    checkMessage(this.line.config, this.message);
    const { replyBaud } = this.options;
    try {
      if (replyBaud) this.line.checkFormat({ baud: replyBaud });
    } catch (error) {
      if (!(error instanceof Max3109Error)) throw error;
      throw new Max3109Error(error.code, `replyBaud cannot be used, so nothing was sent. ${error.message}`);
    }
  }

  override replyFormat(): LineFormat | undefined {
    const { replyBaud } = this.options;
    return replyBaud && this.timeoutAt < Infinity ? { baud: replyBaud } : undefined;
  }

  /** On a full-duplex line, plain writes go ahead. A raw writer awaits a reply of its own, so it does not. */
  override admits(next: Turn, passed: Turn[]): boolean {
    if (this.line.config.rs485 || this.options.replyBaud || next instanceof RawWrite) return false;
    return passed.every((turn) => turn instanceof PlainRequest);
  }

  begin(send: Send): void {
    const { line, options, message } = this;
    const { config } = line;
    line.ask({
      shape: this.shape,
      ends: options.replyEnds ?? config.replyEnds,
      echo: config.skipEcho ? message : undefined,
      flush: options.flush,
      staleMs: Math.max(STALE_MS, config.responseMs),
      answered: (frame) => {
        this.reply = line.inbox.frame(frame, this.call);
        line.router.release();
        this.finishIfAnswered();
      },
    });
    send(message, (outcome) => {
      if (typeof outcome !== 'number') return this.fail(outcome);
      this.timeoutAt = outcome + (options.timeoutMs ?? config.responseMs);
      this.finishIfAnswered();
    });
  }

  override sieve(): Sieve | undefined {
    return this.reply ? undefined : this.replySieve;
  }

  override deadline(): number {
    return this.timeoutAt;
  }

  override heard(time: number): void {
    if (time < this.timeoutAt) return;
    const { line } = this;
    const frame = line.inbox.stream.timeOut();
    if (this.over) return;
    line.trace('no whole reply in time');
    // A late reply must pass before the next request could take it for its own.
    this.end(this.rest(line.config.guardMs));
    this.settle.resolve({ timedOut: true, frame });
  }

  protected override interrupted(): Rest {
    this.line.inbox.stream.abandon();
    return { ms: 0 };
  }

  protected failed(error: Max3109Error): void {
    this.settle.reject(error);
  }

  private get shape(): Partial<FramerOptions> | undefined {
    const { count, waitfor } = this.options;
    const maxFrame = Math.max(this.line.config.maxFrame, count ?? 0);
    const counted = count ? ({ split: 'length', length: count, maxFrame } as const) : undefined;
    return waitfor ? { ...counted, start: waitfor } : counted;
  }

  /** The echo and the reply, in the bytes that have come last. */
  private spansIn(bytes: Buffer): Span[] {
    const sent = this.message.bytes;
    const echoed = this.line.config.skipEcho && bytes.subarray(0, sent.length).equals(sent) ? sent.length : 0;
    const [from, to] = this.line.inbox.stream.replyFromEnd.map((back) => Math.max(bytes.length - back, echoed));
    return [
      [0, echoed],
      [from, to],
    ];
  }

  private rest(ms: number): Rest {
    return { ms, strict: this.line.config.rs485 || this.terms.change !== undefined };
  }

  /** An answer can be whole before the request has left; the request is not over until it has. */
  private finishIfAnswered(): void {
    if (this.over || !this.reply || this.timeoutAt === Infinity) return;
    this.line.diagnosis.framed();
    this.end(this.rest(0));
    this.settle.resolve({ timedOut: false, frame: this.reply });
  }
}
