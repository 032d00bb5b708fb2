import type { Addressed, Notice } from '../protocol';
import { pack } from '../wire';

/** With this many batches unread, the client is stalled: an input then keeps only its latest level. */
const CONGESTED = 10_000;

/** A fault can fail 65,536 messages at once, and packing all those replies would keep the FIFOs waiting. */
const BATCH_NOTICES = 256;

/** Notices on their way to the client, one batch per turn of the loop. Sending never blocks. */
export class Outbox {
  private readonly batch: Addressed[] = [];
  private unsent = 0;
  private readonly latestInputs = new Map<number, Notice>();

  /** The channel has not taken everything yet. */
  get blocked(): boolean {
    return this.unsent > 0;
  }

  /** Notices are left for the next `flush`. */
  get behind(): boolean {
    return this.batch.length > 0;
  }

  readonly post = (target: number, notice: Notice): void => {
    if (notice.type === 'input' && (this.unsent > CONGESTED || this.latestInputs.size))
      this.latestInputs.set(target, notice);
    else this.batch.push([target, notice]);
  };

  /** Returns whether it sent anything. */
  flush(evenIfEmpty: boolean): boolean {
    if (this.latestInputs.size && this.unsent <= CONGESTED) {
      this.batch.push(...this.latestInputs);
      this.latestInputs.clear();
    }
    if ((!this.batch.length && !evenIfEmpty) || !process.connected) return false;
    for (const message of pack(this.batch.splice(0, BATCH_NOTICES))) {
      this.unsent++;
      // A failure means that the client has gone, which 'disconnect' deals with.
      process.send?.(message, undefined, undefined, this.sent);
    }
    return true;
  }

  private readonly sent = (): void => void this.unsent--;
}
