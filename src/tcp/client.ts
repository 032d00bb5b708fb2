import type { Socket } from 'node:net';
import type { DisconnectReason, GatewayCounters } from './types';

/** How long a client has to take its last bytes. */
const FLUSH_MS = 5000;

/** One connection: its idle limit, and an end that is reported exactly once. */
export class Client {
  /** It has stopped sending and only listens for late bytes, so a newcomer may have its place. */
  lingering = false;
  private readonly controller = new AbortController();
  private timer?: NodeJS.Timeout;
  private ending?: [DisconnectReason, string | undefined];

  constructor(
    readonly socket: Socket,
    private readonly idleMs: number,
    private readonly counters: GatewayCounters,
    private readonly onGone: (reason: DisconnectReason, message?: string) => void,
  ) {
    socket.on('error', (error) => {
      // Only a failed write tells a client that has closed from one that has half-closed.
      if (socket.readableEnded) this.drop('closed');
      else this.drop('error', `The connection failed: ${error.message}.`);
    });
    socket.on('close', () => this.drop('closed'));
    socket.on('data', (bytes: Buffer) => (counters.bytesIn += bytes.length));
    this.rest();
  }

  /** Fires when it has gone. */
  get signal(): AbortSignal {
    return this.controller.signal;
  }

  get open(): boolean {
    return !this.signal.aborted && !this.ending;
  }

  /** It waits for the line, which is not being idle. */
  hold(): void {
    if (this.open) clearTimeout(this.timer);
  }

  /** Starts the idle time afresh. */
  rest(): void {
    if (!this.open) return;
    clearTimeout(this.timer);
    if (this.lingering || this.idleMs === 0) return;
    this.timer = setTimeout(
      () => this.drop('idle', `It was idle for ${this.idleMs} ms. Raise idleMs if it should stay.`),
      this.idleMs,
    );
  }

  /** Closes it after `ms`, unless this is called again. */
  linger(ms: number): void {
    if (!this.open) return;
    this.lingering = true;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.finish('closed'), ms);
  }

  /** Drops it instead if more than `limit` bytes already wait for it. */
  write(bytes: Uint8Array, limit: number): void {
    if (!this.open) return;
    if (this.socket.writableLength > limit) {
      return this.drop('slow', `More than ${limit} bytes waited for it. Make it read what it is sent.`);
    }
    this.counters.bytesOut += bytes.length;
    this.socket.write(bytes);
  }

  /** Closes it once what it is owed has left. */
  finish(reason: DisconnectReason, message?: string): void {
    if (!this.open) return;
    this.ending = [reason, message];
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.ending = undefined;
      this.drop('slow', `It did not take its last bytes within ${FLUSH_MS} ms. Make it read what it is sent.`);
    }, FLUSH_MS);
    // Closing over unread input would reset the connection, and could lose the last answers.
    this.socket.resume().end(() => this.drop(reason, message));
  }

  drop(reason: DisconnectReason, message?: string): void {
    if (this.signal.aborted) return;
    clearTimeout(this.timer);
    this.socket.destroy();
    this.controller.abort();
    this.onGone(...(this.ending ?? [reason, message]));
  }
}
