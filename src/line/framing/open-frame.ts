import { type Backlog, errorsOf, flagOf } from './backlog';
import type { Extent } from './rule';
import type { Shape } from './shape';
import type { Frame } from './types';
import type { Verdict } from './verdict';

const OVERFLOW = flagOf('overflow');

/** The frame that has begun at the head of a backlog. No piece of it passes for whole. */
export class OpenFrame {
  extent: Extent = {};
  /** Its bytes that have already left the backlog, cut at `maxFrame`. */
  offset = 0;
  /** Its bytes that a request has taken along at its time-out. They stay in the backlog, since they tell its end. */
  private given = 0;
  private searched: number;
  readonly startLength: number;

  constructor(
    readonly shape: Shape,
    private readonly backlog: Backlog,
    /** It began after the present request. */
    public claimed: boolean,
    /** Its first bytes may have been missed. */
    private readonly headless: boolean,
    private readonly address: number | undefined,
  ) {
    this.searched = this.startLength = shape.start.length && shape.start.lengthIn(backlog.bytes);
    shape.rule.begin?.(backlog.position, this.startLength);
  }

  /** It is too long, or its length is one that no frame can have. */
  get broken(): boolean {
    return this.offset > 0 || this.extent.impossible === true;
  }

  get intact(): boolean {
    return !this.broken && !this.given;
  }

  /** How many of the backlog's first bytes a request has taken along. */
  get surrendered(): number {
    return Math.max(this.given - this.offset, 0);
  }

  measure(held: Buffer): Extent {
    return (this.extent = this.shape.rule.measure(held, this.offset));
  }

  /** Where in `held` a start marker cuts it short. */
  restartIn(held: Buffer): number | undefined {
    const { shape, offset } = this;
    const index = shape.restartIn(held, offset, Math.max(this.searched - offset, 0), this.extent);
    this.searched = Math.max(this.startLength, offset + held.length - shape.start.length);
    return index;
  }

  /** What has come of it and has not been given out. */
  peek(): Frame {
    const { backlog } = this;
    return this.frame(this.payload(backlog.length), backlog.flagsOf(backlog.length), true);
  }

  /** As `peek`, and only the rest of it comes out later. */
  surrender(): Frame {
    const frame = this.peek();
    this.given = this.offset + this.backlog.length;
    return frame;
  }

  /** Takes its last `count` bytes out of the backlog. */
  whole(count: number, verdict?: Verdict): Frame | undefined {
    if (!verdict) return this.take(count, this.broken, this.headless || !this.intact);
    const { set, clear, mended } = verdict;
    const { shape } = this;
    const bytes = mended
      ? shape.payload(
          mended.frame,
          0,
          0,
          mended.frame.length,
          this.startLength,
          shape.measure(mended.frame).delimiterAt,
        )
      : this.payload(count);
    const flags = (this.backlog.consume(mended?.used ?? count) & ~clear) | set;
    const frame = this.frame(bytes, flags, this.headless && set !== 0);
    return mended ? { ...frame, mended: true } : frame;
  }

  /** Takes its next `count` bytes out of the backlog. */
  piece(count: number, tooLong = false): Frame | undefined {
    return this.take(count, tooLong || this.broken, true);
  }

  private take(count: number, broken: boolean, partial: boolean): Frame | undefined {
    const bytes = this.payload(count);
    const flags = this.backlog.consume(count);
    const said = this.given > 0 || ((this.offset > 0 || !count) && !flags);
    this.offset += count;
    return said && !bytes.length ? undefined : this.frame(bytes, broken ? flags | OVERFLOW : flags, partial);
  }

  private payload(count: number): Buffer {
    const from = Math.min(this.surrendered, count);
    return this.shape.payload(this.backlog.bytes, this.offset, from, count, this.startLength, this.extent.delimiterAt);
  }

  private frame(bytes: Buffer, flags: number, partial: boolean): Frame {
    const frame: Frame = { bytes };
    if (flags) frame.errors = errorsOf(flags);
    if (this.address !== undefined) frame.address = this.address;
    if (partial) frame.partial = true;
    return frame;
  }
}
