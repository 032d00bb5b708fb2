import { Marker, startsOf } from '../line/framing';
import type { FramingSettings } from '../line/settings';
import { sliceOf } from '../common';
import { restOf, type Show, type Span } from './span';

export type Framing = Pick<FramingSettings, 'split' | 'delimiter' | 'start' | 'otherStarts' | 'trailer'>;

const LONGEST_ROW = 256;
const NO_FRAME = 'no frame took these bytes: the start marker had not come';

const endOf = (bytes: Buffer, trailerAt: number, trailer: Framing['trailer']) =>
  trailer === 'line' ? bytes.indexOf('\n', trailerAt) + 1 || Infinity : trailerAt + trailer;

/** Cuts what is not Modbus into rows, at the port's start marker and delimiter. */
export class PlainRows {
  /** Undefined until a marker or a delimiter is seen, since the monitor may have come in half-way through a frame. */
  private inFrame?: boolean;

  constructor(private readonly show: Show) {}

  /** Shows the whole rows in `span`, and gives back the rest. If it `ends` here, the rest is a row too. */
  cut(span: Span, framing: Framing, ends: boolean): Span | undefined {
    const delimited = framing.split === 'delimiter';
    const delimiter = Buffer.from(delimited ? framing.delimiter : []);
    const start = new Marker(...(delimited && span.direction === 'rx' ? startsOf(framing) : []));
    const trailer = span.direction === 'rx' ? framing.trailer : 0;
    let rest: Span | undefined = span;
    while (rest) {
      const head = rest.bytes.subarray(0, LONGEST_ROW);
      const startAt = start.length && !this.inFrame ? start.find(head, 0) : -1;
      const outside = start.length > 0 && this.inFrame === false && startAt !== 0;
      const delimiterAt = delimiter.length ? head.indexOf(delimiter, startAt === 0 ? start.lengthIn(head) : 0) : -1;
      const frameEnd = delimiterAt < 0 ? Infinity : endOf(head, delimiterAt + delimiter.length, outside ? 0 : trailer);
      const end = Math.min(frameEnd, startAt > 0 ? startAt : Infinity, LONGEST_ROW);
      if (end > head.length && !ends) return rest;

      const length = Math.min(end, head.length);
      this.show(sliceOf(rest, 0, length), outside ? { note: NO_FRAME } : {});
      if (start.length && frameEnd === end) this.inFrame = false;
      else if (startAt === 0) this.inFrame = true;
      rest = restOf(rest, length);
    }
    return undefined;
  }

  /** Bytes passed unseen. */
  interrupt(): void {
    this.inFrame = undefined;
  }
}
