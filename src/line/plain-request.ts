import type { Max3109Error } from '../common';
import type { Frame, FramerOptions } from './framing';
import type { Outgoing, Reply, ReplyOptions } from '../host/protocol';
import type { Exchange, Line, Settle } from './exchange';

/** An unfinished frame is taken to go on for this long, or for `responseMs` if that is longer. */
const STALE_MS = 1000;

/** Sends a message and takes the next frame for its reply. Its options shape that one frame and no other. */
export class PlainRequest implements Exchange {
  running = false;
  over = false;
  restMs = 0;
  deadline = Infinity;
  readonly gapMs = 0;
  readonly patienceMs = Infinity;
  readonly expected = 0;
  private reply?: Frame;

  constructor(
    private readonly line: Line,
    private readonly call: number,
    private readonly message: Outgoing,
    private readonly options: ReplyOptions,
    private readonly settle: Settle<Reply>,
  ) {}

  check(): void {
    this.line.check(this.message);
  }

  begin(): void {
    const { line, options, message } = this;
    const { config } = line;
    this.running = true;
    line.ask({
      shape: this.shape,
      ends: options.replyEnds ?? config.replyEnds,
      echo: config.skipEcho ? message : undefined,
      flush: options.flush,
      staleMs: Math.max(STALE_MS, config.responseMs),
      answered: (frame) => {
        this.reply = line.inbox.frame(frame, this.call);
        this.finishIfAnswered();
      },
    });
    line.send(message, (outcome) => {
      if (typeof outcome !== 'number') return this.fail(outcome);
      this.deadline = outcome + (options.timeoutMs ?? config.responseMs);
      this.finishIfAnswered();
    });
  }

  heard(time: number): void {
    if (time < this.deadline) return;
    const frame = this.line.inbox.stream.timeOut();
    if (this.over) return;
    this.line.trace('no whole reply in time');
    // A late reply must pass before the next request could take it for its own.
    this.restMs = this.line.config.guardMs;
    this.stop();
    this.settle.resolve({ timedOut: true, frame });
  }

  fail(error: Max3109Error): void {
    if (this.over) return;
    const { running } = this;
    this.stop();
    if (running) this.line.inbox.stream.abandon();
    this.settle.reject(error);
  }

  withdraw(reason: Max3109Error): void {
    if (!this.running) this.fail(reason);
  }

  private get shape(): Partial<FramerOptions> | undefined {
    const { count, waitfor } = this.options;
    const maxFrame = Math.max(this.line.config.maxFrame, count ?? 0);
    const counted = count ? ({ split: 'length', length: count, maxFrame } as const) : undefined;
    return waitfor ? { ...counted, start: waitfor } : counted;
  }

  /** An answer can be whole before the request has left; the request is not over until it has. */
  private finishIfAnswered(): void {
    if (this.over || !this.reply || this.deadline === Infinity) return;
    this.stop();
    this.settle.resolve({ timedOut: false, frame: this.reply });
  }

  private stop(): void {
    this.running = false;
    this.over = true;
  }
}
