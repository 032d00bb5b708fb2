import { mend } from '../../common';
import { EXCEPTION_BIT, replyLength } from '../pdu/functions';
import { equalNeighbours, Finder, type Found, MOST_COPIES } from './finder';
import type { Delimiters, Message } from './framing';

/** Finds frames that begin and end with characters of their own. Each is judged once, as its last character comes. */
export class DelimitedFinder extends Finder {
  /** No frame ends before this byte, counted from the first that ever came. */
  private judged = 0;

  constructor(
    private readonly delimiters: Delimiters,
    ...parts: ConstructorParameters<typeof Finder>
  ) {
    super(...parts);
  }

  override promptFrame(): Found | undefined {
    const { bytes, passed } = this.held;
    const { start, end } = this.delimiters;
    for (let last; (last = bytes.indexOf(end, Math.max(0, this.judged - passed))) >= 0;) {
      this.judged = passed + last + 1;
      const at = bytes.lastIndexOf(start, last);
      const found = at >= 0 && last - at < this.longest + MOST_COPIES ? this.frameIn(at, last + 1) : undefined;
      if (found) return found;
    }
    return undefined;
  }

  /** Silence brings no frame to light. */
  override nextFrame(): undefined {
    return undefined;
  }

  /** Any frame may pause, not only the awaited reply. */
  override awaitedReply(end: number): ReturnType<Finder['awaitedReply']> {
    const awaited = super.awaitedReply(end);
    const bytes = this.held.bytes.subarray(0, end);
    const at = bytes.lastIndexOf(this.delimiters.start);
    const goesOn = at >= 0 && end - at < this.longest && !bytes.includes(this.delimiters.end, at);
    return goesOn ? { ...awaited, unfinishedAt: at } : { damaged: awaited.damaged };
  }

  private frameIn(at: number, to: number): Found | undefined {
    const { held, echo } = this;
    const bytes = held.bytes.subarray(at, to);
    const size = to - at;
    if (echo.sizeAt(at, bytes, 0) && echo.is(bytes)) return { at, size, kind: 'echo' };
    // An LRC misses one damaged frame in 256, so the standard has the parity checked too.
    if (held.hasBadWord(at, to)) return undefined;
    const message = this.framing.decode(bytes);
    const known = this.known(at, message);
    if (known) return { ...known, size };
    const mended = this.mendedIn(at, bytes);
    if (mended) return { ...mended, size, mended: true };
    const kind = message && this.otherKind(at, message);
    return kind && { at, size, kind, message };
  }

  /** A message whose length is the one that its layout gives. */
  private known(at: number, message: Message | undefined): Omit<Found, 'size'> | undefined {
    const readings = message ? this.pairing.readings(message, this.openAt(at)) : [];
    const kind = readings.find(({ length }) => length === message?.pdu.length)?.kind;
    return kind && { at, kind, message };
  }

  /** A pair of zeros can be lost without a change to the LRC, so a reply of the wrong length is no frame. */
  private otherKind(at: number, message: Message): Found['kind'] | undefined {
    const open = this.openAt(at);
    const [code] = message.pdu;
    if (code === 0 || code & EXCEPTION_BIT) return undefined;
    if (!open || !this.pairing.addresses(open, message)) return 'request';
    if (replyLength(message.pdu) === undefined) return 'reply';
    return open.own ? undefined : 'request';
  }

  /** The layout's length shows how many copies there are, so the check only has to say which. */
  private mendedIn(at: number, bytes: Buffer): Omit<Found, 'size'> | undefined {
    const marked = this.held.doubled(at, at + bytes.length);
    const suspects = marked.length || this.exact || this.own ? marked : equalNeighbours(bytes);
    const judge = (tried: Uint8Array) => this.known(at, this.framing.decode(Buffer.from(tried)));
    const result = mend(bytes, suspects, 16, (tried) => judge(tried) && tried.length);
    return result && judge(result.frame);
  }
}
