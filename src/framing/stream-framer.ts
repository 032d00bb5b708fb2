import { Backlog, errorsOf, flagOf } from './backlog';
import { Marker } from './marker';
import type { FramerOptions } from './options';
import type { Extent, Rule } from './rule';
import { silenceOverAt } from './silence';
import type { Chunk, Frame, Framer } from './types';

const OVERFLOW = flagOf('overflow');

/** What all modes share. It emits only once its state is settled, so `emit` may call back into it. */
export class StreamFramer implements Framer {
  private readonly backlog = new Backlog();
  private readonly start: Marker;
  /** Of the open frame; undefined while waiting for one to start. */
  private extent?: Extent;
  /** Bytes of the open frame that have already gone out, cut at `maxFrame`. */
  private offset = 0;
  private address?: number;
  private lastAt = 0;

  constructor(
    private readonly options: FramerOptions,
    private readonly rule: Rule,
    private readonly emit: (frame: Frame) => void,
  ) {
    if (!(options.maxFrame >= 1)) throw new RangeError(`maxFrame is ${options.maxFrame}. Use 1 or more.`);
    this.start = new Marker(options.start);
  }

  get deadline(): number {
    return Math.min(this.endsAt, this.dropsAt);
  }

  push(chunk: Chunk): void {
    const frames: (Frame | undefined)[] = chunk.address === this.address ? [] : [this.takeUnfinished()];
    this.address = chunk.address;
    this.lastAt = chunk.lastAt;
    this.rule.arrived?.(chunk, this.backlog.position + this.backlog.length);
    this.backlog.append(chunk);

    const { maxFrame } = this.options;
    while (this.backlog.length > 0 && (this.extent || this.open())) {
      const held = this.backlog.bytes;
      const { size, cutUpTo } = (this.extent = this.rule.measure(held, this.offset));
      if (size !== undefined && size - this.offset <= maxFrame) {
        if (held.length < size - this.offset) break;
        frames.push(this.take(held, size - this.offset, this.broken));
        this.close();
      } else {
        const spare = size !== undefined ? held.length : (cutUpTo ?? this.offset + held.length - 1) - this.offset;
        if (spare < maxFrame) break;
        frames.push(this.take(held, maxFrame, true));
      }
    }
    for (const frame of frames) if (frame) this.emit(frame);
  }

  heard(time: number): void {
    const { deadline } = this;
    if (deadline === Infinity || time < deadline) return;
    // The rest of a broken frame goes out too: dropping it could leave the fault unreported.
    const goesOut = this.endsAt <= this.dropsAt || this.broken;
    const frame = goesOut ? this.take(this.backlog.bytes, this.backlog.length, this.broken) : undefined;
    this.backlog.discard(this.backlog.length);
    this.close();
    if (frame) this.emit(frame);
  }

  takeUnfinished(): Frame | undefined {
    const { backlog } = this;
    const frame = this.extent && backlog.length > 0 ? this.take(backlog.bytes, backlog.length, this.broken) : undefined;
    backlog.discard(backlog.length);
    this.close();
    if (frame) frame.partial = true;
    return frame;
  }

  private get endsAt(): number {
    return (this.extent && this.rule.endsAt?.()) ?? Infinity;
  }

  private get dropsAt(): number {
    const holds = this.extent !== undefined || this.backlog.length > 0;
    const watches = this.options.silenceMs > 0 || this.options.split === 'silence';
    return holds && watches ? silenceOverAt(this.lastAt, this.options) : Infinity;
  }

  private get broken(): boolean {
    return this.offset > 0 || this.extent?.impossible === true;
  }

  /** Drops what comes before the start marker, and tells whether a frame begins. */
  private open(): boolean {
    if (this.start.length > 0) {
      const held = this.backlog.bytes;
      const index = this.start.find(held, 0);
      this.backlog.discard(index < 0 ? this.start.resumeAt(held, 0) : index);
      if (index < 0) return false;
    }
    this.rule.begin?.(this.backlog.position);
    return true;
  }

  private close(): void {
    this.extent = undefined;
    this.offset = 0;
  }

  /** The next `count` bytes of the open frame. Every piece of a broken one is flagged, so none passes for whole. */
  private take(held: Buffer, count: number, broken: boolean): Frame | undefined {
    const bytes = this.options.strip ? this.stripped(held, count) : Buffer.from(held.subarray(0, count));
    const flags = this.backlog.consume(count);
    const reported = this.offset > 0;
    this.offset += count;
    if (reported && bytes.length === 0 && flags === 0) return undefined;
    const frame: Frame = { bytes };
    if (flags || broken) frame.errors = errorsOf(broken ? flags | OVERFLOW : flags);
    if (this.address !== undefined) frame.address = this.address;
    if (broken) frame.partial = true;
    return frame;
  }

  private stripped(held: Buffer, count: number): Buffer {
    const within = (position: number) => Math.min(Math.max(position - this.offset, 0), count);
    const delimiterAt = this.extent?.delimiterAt ?? Infinity;
    const body = held.subarray(within(this.start.length), within(delimiterAt));
    const trailerAt = within(delimiterAt + this.options.delimiter.length);
    return trailerAt === count ? Buffer.from(body) : Buffer.concat([body, held.subarray(trailerAt, count)]);
  }
}
