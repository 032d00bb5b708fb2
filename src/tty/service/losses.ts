import type { WordError } from '../../common';
import { UNREAD_LIMIT } from './to-program';
import type { TtyEvent } from '../protocol';

const REPORT_MS = 1000;
const UNREAD =
  `Bytes from the line were dropped: the program has the port open, but has left ${UNREAD_LIMIT / 1024} KiB unread. ` +
  'Have it read, or close the port.';
const MISSED = 'Bytes from the line were dropped: a scan was listening to it. Stop the scan, or wait for its end.';

/** A terminal has no way to mark a byte, so losses become events: the first at once, then a sum each second. */
export class Losses {
  private unread = 0;
  private missed = 0;
  private unsent = 0;
  private unsentCause = '';
  private readonly errors = new Set<WordError>();
  private nextAt = 0;

  constructor(private readonly emit: (event: TtyEvent) => void) {}

  get dueAt(): number {
    return this.unread || this.missed || this.unsent || this.errors.size ? this.nextAt : Infinity;
  }

  notRead(bytes: number): void {
    this.unread += bytes;
  }

  notPassedOn(bytes: number): void {
    this.missed += bytes;
  }

  notSent(bytes: number, cause: string): void {
    this.unsent += bytes;
    this.unsentCause = cause;
  }

  damaged(error: WordError): void {
    this.errors.add(error);
  }

  step(now: number): void {
    if (now < this.dueAt) return;
    const { unread, missed, unsent, emit } = this;
    const errors = [...this.errors];
    if (unread) emit({ event: 'dropped', direction: 'in', bytes: unread, message: UNREAD });
    if (missed) emit({ event: 'dropped', direction: 'in', bytes: missed, message: MISSED });
    if (unsent) {
      const message = `Bytes that the program wrote were not sent. ${this.unsentCause}`;
      emit({ event: 'dropped', direction: 'out', bytes: unsent, message });
    }
    if (errors.length) {
      const message = `Bytes for the program may be damaged or missing (${errors.join(', ')}).`;
      emit({ event: 'damaged', errors, message });
    }
    this.unread = this.missed = this.unsent = 0;
    this.errors.clear();
    this.nextAt = now + REPORT_MS;
  }
}
