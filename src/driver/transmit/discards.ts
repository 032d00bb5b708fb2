import type { Max3109Error } from '../../common';
import { Queue } from '../../common/queue';
import type { Transmission } from '../types';

/** A flush or a deploy can discard 65,536 messages, and failing all at once would keep the other UART's FIFO waiting. */
const PER_STEP = 512;

/** Messages that will not be sent, until they have been told so. They may outlast their UART. */
export class Discards {
  private readonly batches = new Queue<{ messages: Transmission[]; next: number; error: Max3109Error }>();

  get waiting(): boolean {
    return this.batches.size > 0;
  }

  add(messages: Transmission[], error: Max3109Error): void {
    if (!messages.length) return;
    this.batches.push({ messages, next: 0, error });
    this.step();
  }

  step(most = PER_STEP): void {
    for (let batch = this.batches.first; batch && most-- > 0; batch = this.batches.first) {
      const message = batch.messages[batch.next++];
      if (batch.next === batch.messages.length) this.batches.shift();
      message.done(batch.error);
    }
  }
}
