import { rtuFrame, type RtuRequest } from '../framing';

/**
 * Tells a slave's own reply from a request, on a line whose receiver hears it. The reply to a write of one register is
 * a copy of the request, so a slave that answered its echo would never stop.
 */
export class OwnEcho {
  /** Whether this line echoes, as last seen. */
  private echoes = false;
  private last?: { frame: Buffer; earliestEnd: number; endAt: number; followed: boolean };

  /** Gives what to call with the time at which the frame has left. */
  sending(frame: Buffer, earliestEnd: number): (endAt: number) => void {
    const last = (this.last = { frame, earliestEnd, endAt: Infinity, followed: false });
    return (endAt) => (last.endAt = endAt);
  }

  received(firstAt: number): void {
    if (!this.last) return;
    this.last.followed = true;
    this.echoes ||= firstAt < this.last.earliestEnd;
  }

  heard(time: number, wordMs: number): void {
    if (!this.last || this.last.followed || time < this.last.endAt + wordMs) return;
    this.echoes = false;
    this.last = undefined;
  }

  /** A real request takes its own length after the reply has left. A late wake-up can make an echo look as late. */
  is({ unit, pdu, lastAt }: RtuRequest, wordMs: number): boolean {
    const { last } = this;
    this.last = undefined;
    if (!last) return false;
    const frame = rtuFrame(unit, pdu);
    const tooSoon = lastAt < last.earliestEnd + (frame.length - 1) * wordMs;
    return (this.echoes || tooSoon) && frame.equals(last.frame.subarray(0, frame.length));
  }
}
