import { Aligner } from './aligner';
import { Backlog } from './backlog';
import { OpenFrame } from './open-frame';
import { type FramerOptions, isCounted, pauseMsOf } from './options';
import { Shape } from './shape';
import { silenceOverAt } from './silence';
import type { Chunk, Discard, Frame } from './types';
import { judge } from './verdict';

/** A request's hold on the frames that begin after it. */
export interface Claim {
  /** For the first of them, in place of the port's. */
  options?: FramerOptions;
  /** Gets each in place of `emit`, and says whether it wants another. It must not call the framer. */
  take(frame: Frame): boolean;
}

/** Line ends, and what a line's turnaround leaves. */
const isIdle = (byte: number) => byte === 0x0d || byte === 0x0a || byte === 0x20 || byte === 0x00 || byte === 0xff;

/** The one cursor on a backlog of bytes. It has no timer of its own, and `emit` must not call it. */
export class StreamFramer {
  /** The next frame may have begun in bytes that were missed. */
  headless = false;
  /** When the last byte came. */
  lastAt = -Infinity;
  private readonly backlog = new Backlog();
  private readonly usual: Shape;
  private readonly aligner?: Aligner;
  private frame?: OpenFrame;
  private claimed?: { claim: Claim; shape: Shape; from: number };
  /** The open frame fails its checksum, and more bytes may mend it. */
  private mending = false;
  /** Where in the stream the last claim's frames begin and end. */
  private replyFrom?: number;
  private replyTo?: number;
  private address?: number;
  private lastByte = -1;

  constructor(
    options: FramerOptions,
    private readonly emit: (frame: Frame) => void,
    private readonly discarded: (discard: Discard) => void = () => {},
  ) {
    this.usual = new Shape(options);
    if (isCounted(options)) this.aligner = new Aligner(this.usual);
  }

  /** The time at which `heard` would end or drop a frame; Infinity if none. */
  get deadline(): number {
    return Math.min(this.endsAt, this.dropsAt, this.pausesAt);
  }

  /** What has come of the frame that is open, if one is. */
  get unfinished(): Frame | undefined {
    return this.frame?.peek();
  }

  /** How many bytes before the last one pushed the last claim's frames begin, and end. */
  get replyFromEnd(): [number, number] {
    const end = this.backlog.position + this.backlog.length;
    return [end - (this.replyFrom ?? end), end - (this.replyTo ?? end)];
  }

  get inClaimedFrame(): boolean {
    return this.frame?.claimed === true;
  }

  /** Never takes the time between chunks for silence: only `heard` proves that nothing arrived. */
  push(chunk: Chunk): void {
    const { backlog, usual, claimed } = this;
    if (chunk.address !== this.address) this.cutShort();
    this.address = chunk.address;
    this.lastAt = chunk.lastAt;
    this.lastByte = chunk.bytes[chunk.bytes.length - 1];
    const position = backlog.position + backlog.length;
    usual.rule.arrived?.(chunk, position);
    const special = this.frame && this.frame.shape !== usual ? this.frame.shape : claimed?.shape;
    if (special !== usual) special?.rule.arrived?.(chunk, position);
    this.aligner?.arrived(chunk, position);
    backlog.append(chunk);
    this.cut(false);
  }

  /** Everything that had arrived by `time` has been pushed. */
  heard(time: number): void {
    if (time < this.deadline) return;
    if (time >= this.pausesAt) {
      this.cut(true);
      this.leaveImpossible();
      if (this.aligner?.paused(this.frame?.shape === this.usual)) this.cutShort();
    }
    const { frame, backlog, endsAt, dropsAt } = this;
    if (time < Math.min(endsAt, dropsAt)) return;
    // The rest of a broken frame goes out too: dropping it could leave the fault unreported.
    if (frame && (endsAt <= dropsAt || frame.broken)) this.finish(frame, backlog.length, true);
    this.discard(backlog.length, frame ? 'silence' : 'start');
    this.frame = undefined;
  }

  /** Drops the unfinished frame. */
  flush(): void {
    this.discard(this.backlog.length, 'asked');
    this.takeUnfinished();
  }

  /** Takes out the unfinished frame, if there is one, and starts afresh. */
  takeUnfinished(): Frame | undefined {
    const { backlog } = this;
    const piece = backlog.length ? this.frame?.piece(backlog.length) : undefined;
    this.discard(backlog.length, 'start');
    this.frame = undefined;
    this.mending = false;
    this.aligner?.restart();
    return piece;
  }

  /** Passes the unfinished frame on, since what follows does not belong to it. */
  cutShort(): void {
    const { frame } = this;
    const piece = this.takeUnfinished();
    if (frame) this.pass(frame, piece);
  }

  /** Frames that begin from here on are the claim's. `afresh`: nothing has been missed that could touch them. */
  claim(claim: Claim, afresh: boolean): void {
    const { backlog } = this;
    this.replyFrom = this.replyTo = undefined;
    const shape = claim.options ? new Shape(claim.options) : this.usual;
    this.claimed = { claim, shape, from: backlog.position + backlog.length };
    if (!afresh || this.frame) return;
    this.headless = false;
    backlog.forgetRestart();
  }

  /** Ends the claim. With `taking`, gives what has come of its frame; the rest then comes out as usual, marked. */
  unclaim(taking: boolean): Frame | undefined {
    const { claimed, frame, backlog } = this;
    this.claimed = undefined;
    if (frame?.claimed) {
      frame.claimed = false;
      return taking ? frame.surrender() : undefined;
    }
    // It has dropped all that came before its own start marker, and that may have been the head of a frame.
    if (claimed?.shape.start.length && !frame && backlog.position > claimed.from) {
      const { split, delimiter } = this.usual.options;
      this.headless = split === 'delimiter' ? this.lastByte !== delimiter.at(-1) : split !== 'none';
    }
    return undefined;
  }

  private get endsAt(): number {
    const { frame } = this;
    return (frame && (frame.offset || this.backlog.length) ? frame.shape.rule.endsAt?.() : undefined) ?? Infinity;
  }

  private get dropsAt(): number {
    const { options } = this.usual;
    const holds = this.backlog.length > 0 || this.frame?.broken;
    const watches = options.silenceMs > 0 || options.split === 'silence';
    return holds && watches ? silenceOverAt(this.lastAt, options) : Infinity;
  }

  private get pausesAt(): number {
    return this.mending || this.aligner?.active ? this.lastAt + pauseMsOf(this.usual.options) : Infinity;
  }

  private cut(paused: boolean): void {
    const { backlog } = this;
    this.mending = false;
    for (let frame; backlog.length > 0 && (frame = this.frame ??= this.open());) {
      const held = backlog.bytes;
      const { shape, offset } = frame;
      const { maxFrame } = shape.options;
      const extent = frame.measure(held);
      const { size, cutUpTo } = extent;
      const restart = frame.restartIn(held);
      if (!offset && shape.isOutOfPhase(held, extent)) {
        this.discard(frame.startLength, 'idle');
        this.frame = undefined;
      } else if (restart !== undefined && restart <= maxFrame) {
        this.frame = undefined;
        this.pass(frame, frame.piece(restart), false);
      } else if (size !== undefined && size - offset <= maxFrame) {
        if (held.length < size - offset || !this.finish(frame, size - offset, paused)) return;
      } else {
        const spare = size !== undefined ? held.length : (cutUpTo ?? offset + held.length - 1) - offset;
        if (spare < maxFrame) return;
        this.pass(frame, frame.piece(maxFrame, true));
      }
    }
  }

  /** Drops what comes before a frame's start, and opens the frame if that has come. */
  private open(): OpenFrame | undefined {
    const { backlog, claimed, usual } = this;
    const { start, rule } = claimed?.shape ?? usual;
    if (start.length > 0) {
      const held = backlog.bytes;
      const index = start.find(held, 0);
      const asked = claimed?.claim.options && String(claimed.shape.options.start) !== String(usual.options.start);
      this.discard(index < 0 ? start.resumeAt(held, 0) : index, asked ? 'asked' : 'start');
      if (index < 0) return undefined;
    } else if (rule.opensAfter) {
      const before = rule.opensAfter(backlog.position);
      this.discard(before === undefined ? backlog.length : before - 1, 'start');
      if (before === undefined) return undefined;
      // The break itself is no data.
      backlog.discard(1);
    }
    const isClaimed = claimed !== undefined && backlog.position >= claimed.from;
    if (isClaimed) this.replyFrom ??= backlog.position;
    const astray = this.headless || backlog.position >= (this.aligner?.lostAt ?? Infinity);
    this.headless = false;
    const headless = astray && !start.length && !rule.opensAfter;
    return new OpenFrame(isClaimed ? claimed.shape : usual, backlog, isClaimed, headless, this.address);
  }

  /** Drops the backlog's first bytes, and reports those that no request has taken along. */
  private discard(count: number, cause: Discard['cause']): void {
    const { backlog } = this;
    const lost = count - (this.frame?.surrendered ?? 0);
    if (lost > 0) {
      const idle = cause !== 'asked' && backlog.bytes.subarray(0, count).every(isIdle);
      this.discarded({ count: lost, cause: idle ? 'idle' : cause });
    }
    backlog.discard(count);
  }

  /** A frame of an impossible length ends before a later burst that is whole frames by itself. */
  private leaveImpossible(): void {
    const { frame, backlog } = this;
    if (!frame?.extent.impossible || frame.shape !== this.usual) return;
    const sound = this.aligner?.soundBytes;
    if (!sound || sound > backlog.length) return;
    this.frame = undefined;
    this.pass(frame, frame.piece(backlog.length - sound));
    this.cut(true);
  }

  /** Returns false if it wants more bytes first. */
  private finish(frame: OpenFrame, count: number, paused: boolean): boolean {
    const verdict = frame.intact && count ? judge(frame.shape, this.backlog, count, paused) : undefined;
    this.mending = verdict === 'wait';
    if (verdict === 'wait') return false;
    this.frame = undefined;
    this.pass(frame, frame.whole(count, verdict));
    return true;
  }

  private pass(from: OpenFrame, frame: Frame | undefined, mayAnswer = true): void {
    const { claimed } = this;
    if (!frame) return;
    if (from.claimed && !mayAnswer) this.replyFrom = undefined;
    if (!claimed || !from.claimed || !mayAnswer) return this.emit(frame);
    if (claimed.claim.take(frame)) claimed.shape = this.usual;
    else {
      this.claimed = undefined;
      from.claimed = false;
      this.replyTo = this.backlog.position;
      // A reply of its own length says nothing of where the port's frames begin.
      if (from.shape !== this.usual) this.aligner?.restart();
    }
  }
}
