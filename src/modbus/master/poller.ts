import type { Patience } from './by-name';
import type { JobOptions } from './protocol';

export interface PollTimers {
  /** Milliseconds on a clock that never steps. */
  now(): number;
  /** Returns a function that cancels the call. */
  after(ms: number, callback: () => void): () => void;
}

/** What makes a request a poll. A master takes it as its options. */
export interface Polling {
  /** Fires when the poller stops. */
  signal: AbortSignal;
  poll: NonNullable<JobOptions['poll']>;
  patience: Patience;
}

export interface PollOptions {
  intervalMs: number;
  poll: (polling: Polling) => Promise<unknown>;
  /** Gets each poll's failure, but none after `stop`. Must not throw. */
  onError: (error: unknown) => void;
  /** Gets the beats that the line had no time for. Those that a failing unit costs are not among them. */
  onSkipped?: (polls: number) => void;
  timers?: PollTimers;
}

const REAL_TIMERS: PollTimers = {
  now: () => performance.now(),
  after(ms, callback) {
    const timer = setTimeout(callback, Math.ceil(ms));
    return () => clearTimeout(timer);
  },
};

let lastPoll = 0;

export const newPollId = (): number => ++lastPoll;

/**
 * Polls at a steady pace, one poll at a time. Beats missed while the line was busy are skipped, not made up. A poll of
 * a silent unit waits in the service, which knows when that unit answers anybody.
 */
export class ModbusPoller {
  private readonly timers: PollTimers;
  private running?: AbortController;
  private cancel?: () => void;
  private failing = false;

  constructor(private readonly options: PollOptions) {
    if (!(options.intervalMs > 0)) throw new RangeError(`intervalMs is ${options.intervalMs}. Give more than 0.`);
    this.timers = options.timers ?? REAL_TIMERS;
  }

  /** The first poll follows at once. */
  start(): void {
    if (this.running) return;
    const { signal } = (this.running = new AbortController());
    const poll = { id: newPollId(), intervalMs: this.options.intervalMs };
    this.schedule(this.timers.now(), { signal, poll, patience: { timeouts: 1, first: 0 } });
  }

  stop(): void {
    this.running?.abort();
    this.cancel?.();
    this.running = this.cancel = undefined;
  }

  private schedule(dueAt: number, polling: Polling): void {
    this.cancel = this.timers.after(Math.max(0, dueAt - this.timers.now()), () => void this.run(dueAt, polling));
  }

  private async run(dueAt: number, polling: Polling): Promise<void> {
    const { intervalMs, poll, onError, onSkipped } = this.options;
    const wasFailing = this.failing;
    const { signal } = polling;
    try {
      await poll(polling);
      this.failing = false;
    } catch (error) {
      this.failing = true;
      if (!signal.aborted) onError(error);
    }
    if (signal.aborted) return;
    const beats = Math.max(1, Math.ceil((this.timers.now() - dueAt) / intervalMs));
    if (beats > 1 && !wasFailing && !this.failing) onSkipped?.(beats - 1);
    this.schedule(dueAt + beats * intervalMs, polling);
  }
}
