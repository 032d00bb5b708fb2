import type { Max3109Error } from '../../common';
import type { Received } from '../../driver';
import { createFramer, type Frame, type Framer } from '../../framing';
import type { Outgoing, Reply, ReplyOptions } from '../protocol';
import type { Exchange, Line, Settle } from './exchange';

/** Sends a message and takes the next frame for its reply. Its options shape that one frame and no other. */
export class PlainRequest implements Exchange {
  running = false;
  over = false;
  restMs = 0;
  readonly gapMs = 0;
  readonly patienceMs = Infinity;
  readonly expected = 0;
  private framer?: Framer;
  private reply?: Frame;
  private replyBy = Infinity;

  constructor(
    private readonly line: Line,
    private readonly call: number,
    private readonly message: Outgoing,
    private readonly options: ReplyOptions,
    private readonly settle: Settle<Reply>,
  ) {}

  get deadline(): number {
    return Math.min(this.replyBy, this.framer?.deadline ?? Infinity);
  }

  check(): void {
    this.line.check(this.message);
  }

  begin(): void {
    const { line, options } = this;
    const { config, wordMs } = line;
    const length = options.count ? ({ split: 'length', length: options.count } as const) : {};
    const maxFrame = Math.max(config.maxFrame, options.count ?? 0);
    line.inbox.cut(!options.flush);
    this.framer = createFramer(
      { ...config, ...length, maxFrame, start: options.waitfor ?? config.start, wordMs },
      (frame) => {
        line.inbox.frame(frame, this.reply ? undefined : this.call);
        this.reply ??= frame;
      },
    );
    this.running = true;
    line.send(this.message, (outcome) => {
      if (typeof outcome !== 'number') return this.fail(outcome);
      this.replyBy = outcome + (options.timeoutMs ?? config.responseMs);
      this.finishIfAnswered();
    });
  }

  received(chunk: Received): void {
    this.framer?.push(chunk);
    this.finishIfAnswered(chunk.lastAt);
  }

  heard(time: number): void {
    this.framer?.heard(time);
    this.finishIfAnswered(time);
    if (this.over || time < this.replyBy) return;
    this.line.trace('no whole reply in time');
    // A late reply must pass before the next request could take it for its own.
    this.restMs = this.line.config.guardMs;
    this.stop();
    this.settle.resolve({ timedOut: true, frame: this.framer?.takeUnfinished() });
  }

  fail(error: Max3109Error): void {
    if (this.over) return;
    this.stop();
    const unfinished = this.framer?.takeUnfinished();
    if (unfinished) this.line.inbox.frame({ ...unfinished, partial: true });
    this.settle.reject(error);
  }

  withdraw(reason: Max3109Error): void {
    if (!this.running) this.fail(reason);
  }

  /** An answer can be whole before the request has left; the request is not over until it has. */
  private finishIfAnswered(time = this.line.now()): void {
    if (this.over || !this.reply || this.replyBy === Infinity) return;
    this.stop();
    // What came on the heels of the reply is the start of the port's next frame.
    const rest = this.framer?.takeUnfinished();
    if (rest) this.line.inbox.resume(rest, time);
    this.settle.resolve({ timedOut: false, frame: this.reply });
  }

  private stop(): void {
    this.running = false;
    this.over = true;
  }
}
