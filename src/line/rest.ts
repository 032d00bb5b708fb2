import type { Received } from '../common';
import { EVERYONE, type Rest, type Turn } from './turn';

/** Late bytes prolong a rest, but a line that never stops talking must not hold requests up for ever. */
const LONGEST_REST = 10;

/** The quiet time that a line keeps after a step. */
export class QuietTime {
  /** The gap and the port's pause, which every turn keeps. */
  private pausesUntil = 0;
  /** The rest that the step asked for: as late bytes have prolonged it, and as far as plain writes keep it. */
  private restsUntil = 0;
  private strictUntil = 0;
  private restMs = 0;
  private limit = 0;
  private subject?: number;

  begin({ ms, strict }: Rest, { terms }: Turn, now: number, pausesUntil: number): void {
    this.pausesUntil = pausesUntil;
    this.subject = terms.subject;
    this.restMs = ms;
    this.restsUntil = ms ? now + ms : 0;
    this.strictUntil = strict ? this.restsUntil : 0;
    this.limit = now + LONGEST_REST * ms;
  }

  received({ lastAt }: Received, wordMs: number): void {
    if (lastAt >= this.restsUntil + wordMs) return;
    this.restsUntil = Math.min(Math.max(this.restsUntil, lastAt + this.restMs), this.limit);
  }

  /** When a turn may send. Without one: when anything may, or the format may change. */
  overAt(turn?: Turn): number {
    if (turn?.terms.answers) return 0;
    // A rest guards against one device's late reply, which an urgent turn for another does not wait for.
    const subject = turn?.terms.subject;
    const isOthers = this.subject !== EVERYONE && subject !== EVERYONE && subject !== this.subject;
    if (turn?.urgent && isOthers) return this.pausesUntil;
    return Math.max(this.pausesUntil, turn?.terms.start === 'silence' ? this.restsUntil : this.strictUntil);
  }
}
