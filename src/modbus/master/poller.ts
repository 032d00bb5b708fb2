import { Max3109Error } from '../../common';

export interface PollTimers {
  /** Milliseconds on a clock that never steps. */
  now(): number;
  /** Returns a function that cancels the call. */
  after(ms: number, callback: () => void): () => void;
}

export interface PollOptions {
  intervalMs: number;
  /** One poll. The signal fires when the poller stops. It gives `silent` for a time-out that is no failure. */
  poll: (signal: AbortSignal) => Promise<unknown>;
  /** Gets each poll's failure, but none after `stop`. Must not throw. */
  onError: (error: unknown) => void;
  timers?: PollTimers;
}

/** The longest rest of a dead unit, unless the interval itself is longer. */
const MAX_BACKOFF_MS = 30_000;

const REAL_TIMERS: PollTimers = {
  now: () => performance.now(),
  after(ms, callback) {
    const timer = setTimeout(callback, Math.ceil(ms));
    return () => clearTimeout(timer);
  },
};

/** Polls at a steady pace, one poll at a time. Beats missed while the line was busy are skipped, not made up. */
export class ModbusPoller {
  private readonly timers: PollTimers;
  private running?: AbortController;
  private cancel?: () => void;
  /** 0 while the unit answers. */
  private backoffMs = 0;

  constructor(private readonly options: PollOptions) {
    if (!(options.intervalMs > 0)) throw new RangeError(`intervalMs is ${options.intervalMs}. Give more than 0.`);
    this.timers = options.timers ?? REAL_TIMERS;
  }

  /** The first poll follows at once. */
  start(): void {
    if (this.running) return;
    this.running = new AbortController();
    this.schedule(this.timers.now(), this.running.signal);
  }

  stop(): void {
    this.running?.abort();
    this.cancel?.();
    this.running = this.cancel = undefined;
    this.backoffMs = 0;
  }

  /** The unit has answered some other request, so its rest is over. */
  answered(): void {
    if (this.backoffMs === 0) return;
    this.backoffMs = 0;
    if (!this.running || !this.cancel) return;
    this.cancel();
    this.schedule(this.timers.now() + this.options.intervalMs, this.running.signal);
  }

  private schedule(dueAt: number, signal: AbortSignal): void {
    this.cancel = this.timers.after(Math.max(0, dueAt - this.timers.now()), () => void this.run(dueAt, signal));
  }

  private async run(dueAt: number, signal: AbortSignal): Promise<void> {
    const { intervalMs, poll, onError } = this.options;
    const startedAt = this.timers.now();
    this.cancel = undefined;
    let silent: boolean;
    try {
      silent = (await poll(signal)) === 'silent';
    } catch (error) {
      // Only a time-out holds the line for long. A fault of the chip must not delay the first poll after it.
      silent = error instanceof Max3109Error && error.code === 'TIMEOUT';
      if (!signal.aborted) onError(error);
    }
    if (signal.aborted) return;

    const now = this.timers.now();
    if (silent) {
      const doubled = 2 * (this.backoffMs || Math.max(intervalMs, now - startedAt));
      this.backoffMs = Math.min(doubled, Math.max(intervalMs, MAX_BACKOFF_MS));
      this.schedule(now + this.backoffMs, signal);
    } else {
      this.backoffMs = 0;
      this.schedule(dueAt + Math.max(1, Math.ceil((now - dueAt) / intervalMs)) * intervalMs, signal);
    }
  }
}
