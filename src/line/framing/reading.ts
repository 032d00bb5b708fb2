import { type FramerOptions, pauseMsOf } from './options';
import { ReplyLines } from './reply-lines';
import { StreamFramer } from './stream-framer';
import type { Discard, Frame } from './types';

/** What a request expects of its reply. */
export interface Question {
  /** In place of the port's, for the reply's first frame. */
  shape?: Partial<FramerOptions>;
  /** The reply is all frames up to one that begins with one of these. */
  ends?: readonly string[];
  /** These bytes are dropped if they come first. */
  echo?: { bytes: Buffer; breakMs?: number };
  /** An unfinished frame from before is dropped. */
  flush?: boolean;
  /** An unfinished frame that has stood still for so long will not go on. */
  staleMs: number;
  answered(reply: Frame): void;
}

/** A cursor, and what it has cut but not yet passed on. */
export class Reading {
  readonly framer: StreamFramer;
  /** In the order in which they ended, with what was discarded between them. */
  readonly frames: (Frame | Discard)[] = [];
  /** Which of the frames answers the request. */
  reply?: Frame;
  private lines?: ReplyLines;

  constructor(private readonly options: FramerOptions) {
    this.framer = new StreamFramer(
      options,
      (frame) => this.frames.push(frame),
      (discard) => this.frames.push(discard),
    );
  }

  get deadline(): number {
    return Math.min(this.framer.deadline, this.promptAt);
  }

  ask({ shape, ends = [] }: Question, afresh: boolean): void {
    const { options } = this;
    this.lines = new ReplyLines(ends, options.strip, options.maxFrame);
    this.framer.claim(
      {
        options: shape && { ...options, ...(shape.start && { otherStarts: [] }), ...shape },
        take: (frame) => this.take(frame),
      },
      afresh,
    );
  }

  heard(time: number): void {
    const { framer } = this;
    framer.heard(time);
    if (time < this.promptAt) return;
    const prompt = framer.takeUnfinished();
    framer.unclaim(false);
    delete prompt?.partial;
    if (prompt) this.take(prompt);
  }

  /** Ends the request without its reply. Gives the lines that have come, and with `taking` the unfinished one too. */
  giveUp(taking: boolean): Frame | undefined {
    const { lines } = this;
    this.lines = undefined;
    return lines?.soFar(this.framer.unclaim(taking));
  }

  private get promptAt(): number {
    const { framer, lines } = this;
    const unfinished = lines?.expectsPrompt && framer.inClaimedFrame ? framer.unfinished : undefined;
    return unfinished && lines?.isPrompt(unfinished) ? framer.lastAt + pauseMsOf(this.options) : Infinity;
  }

  private take(frame: Frame): boolean {
    this.reply = this.lines?.add(frame);
    if (!this.reply) return true;
    this.frames.push(this.reply);
    this.lines = undefined;
    return false;
  }
}
