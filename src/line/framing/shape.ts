import { breakRule } from './break';
import { delimiterRule } from './delimiter';
import { lengthRule } from './length';
import { Marker } from './marker';
import { noneRule } from './none';
import { type FramerOptions, startsOf } from './options';
import { prefixRule } from './prefix';
import type { Extent, Rule } from './rule';
import { silenceRule } from './silence';
import { windowRule } from './window';

const RULES = {
  delimiter: delimiterRule,
  length: lengthRule,
  prefix: prefixRule,
  silence: silenceRule,
  timeout: windowRule,
  break: breakRule,
  none: noneRule,
};

/** What a frame looks like: a port's usual one, or the reply to one request. */
export class Shape {
  readonly rule: Rule;
  readonly start: Marker;
  /** The same bytes open and close a frame. */
  private readonly flag?: Marker;

  constructor(readonly options: FramerOptions) {
    const { split, delimiter, trailer, maxFrame } = options;
    if (!(maxFrame >= 1)) throw new RangeError(`maxFrame is ${maxFrame}. Use 1 or more.`);
    this.rule = RULES[split](options);
    const starts = startsOf(options);
    this.start = new Marker(...starts);
    const flagged = split === 'delimiter' && !trailer && starts.some((start) => String(start) === String(delimiter));
    if (flagged) this.flag = new Marker(delimiter);
  }

  /** Two flags in a row: the first has closed a frame whose start we missed, and the second opens one. */
  isOutOfPhase(held: Buffer, { delimiterAt }: Extent): boolean {
    return this.flag !== undefined && delimiterAt === this.flag.length && this.flag.lengthIn(held) > 0;
  }

  /** With `resync`: where in `held` a start marker cuts the open frame. The search begins at `from` in `held`. */
  restartIn(held: Buffer, offset: number, from: number, { size = Infinity, delimiterAt }: Extent): number | undefined {
    const { start } = this;
    if (!this.options.resync || !start.length || this.flag) return undefined;
    // A trailer of bytes may hold any, but one of text that has lost its line end must not swallow the next frame.
    const end = this.options.trailer === 'line' ? size : (delimiterAt ?? size);
    const index = start.find(held.subarray(0, Math.max(0, Math.min(held.length, end - offset))), from);
    return index < 0 ? undefined : index;
  }

  /** The extent of a frame at the head of `bytes`. Where time ends frames, that is all of them. */
  measure(bytes: Buffer): Extent {
    const { split } = this.options;
    if (split !== 'delimiter' && split !== 'length' && split !== 'prefix') return { size: bytes.length };
    const rule = RULES[split](this.options);
    rule.begin?.(0, this.start.lengthIn(bytes));
    return rule.measure(bytes, 0);
  }

  /** A copy of `held` from `from` up to `to`, without the markers if they are stripped. `held` is `offset` into its frame. */
  payload(held: Buffer, offset: number, from: number, to: number, startLength: number, delimiterAt = Infinity): Buffer {
    if (!this.options.strip) return Buffer.from(held.subarray(from, to));
    const within = (position: number) => Math.min(Math.max(position - offset, from), to);
    const body = held.subarray(within(startLength), within(delimiterAt));
    const trailerAt = within(delimiterAt + this.options.delimiter.length);
    return trailerAt === to ? Buffer.from(body) : Buffer.concat([body, held.subarray(trailerAt, to)]);
  }
}
