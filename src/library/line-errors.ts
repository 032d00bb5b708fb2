import type { EventEmitter } from 'node:events';
import { guarded, Queue } from '../common';
import type { LineError } from './types';

/** A stream's 'lineError' events. Those that come before its first listener wait for one, as their bytes wait for a reader. */
export class LineErrors {
  private readonly waiting = new Queue<LineError>();

  constructor(private readonly stream: EventEmitter) {
    stream.on('newListener', (name) => name === 'lineError' && process.nextTick(() => this.flush()));
  }

  /** Bytes before `readUpTo` have been read, so it is too late for their errors. That bounds those that wait. */
  add(error: LineError, readUpTo: number): void {
    const { waiting } = this;
    while (waiting.first && waiting.first.offset + waiting.first.length < readUpTo) waiting.shift();
    waiting.push(error);
    this.flush();
  }

  flush(): void {
    const { waiting, stream } = this;
    while (waiting.size && stream.listenerCount('lineError')) guarded(() => stream.emit('lineError', waiting.shift()));
  }
}
