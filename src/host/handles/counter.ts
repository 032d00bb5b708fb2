import { EventEmitter } from 'node:events';
import { logOnce, RECURRING } from '../../common';
import type { InputSettings } from '../../chip';
import type { Pulses } from '../client';
import type { Pin } from './pin';

export interface Count {
  count: number;
  perSecond: number;
  gap: boolean;
  timestamp: number;
}

/** The total of a counting input, whose edges the service counts. It emits `count` every `reportMs`. */
export class PulseCounter extends EventEmitter<{ count: [Count]; warning: [message: string] }> {
  total = 0;
  /** `total` includes that of the earlier run. */
  resumed = false;
  /** Pulses were swallowed in the period that was last reported. */
  swallowing = false;
  private period = { count: 0, swallowed: 0, ms: 0, gap: false };
  private timestamp = 0;
  private timer?: NodeJS.Timeout;
  private reportMs = 0;
  private closed = false;
  private readonly warn = logOnce((text) => this.emit('warning', text), RECURRING);

  /** `earlier` gives the total of an earlier run, if there was one. It must not reject. */
  constructor(
    private readonly pin: Pin,
    private readonly earlier: Promise<number | undefined> = Promise.resolve(undefined),
  ) {
    super();
    pin.on('pulses', this.add).on('condition', this.interrupted);
    void earlier.then((total) => {
      this.total += total ?? 0;
      this.resumed = true;
      this.period.gap ||= total !== undefined;
      this.update();
    });
  }

  /** Takes the pin's `reportMs`. */
  update(): void {
    const { reportMs } = this.settings.count ?? {};
    if (!reportMs || this.closed || this.pin.closing || reportMs === this.reportMs) return;
    this.reportMs = reportMs;
    this.schedule(performance.now() + reportMs);
  }

  /** As of now. Rejects while the pin does not work. */
  async read(): Promise<Count> {
    await Promise.all([this.earlier, this.pin.read()]);
    const { count, swallowed, ms, gap } = this.period;
    const perSecond = ms ? Number(((1000 * count) / ms).toPrecision(4)) : 0;
    return { count: this.total, perSecond, gap: gap || swallowed > 0, timestamp: this.timestamp };
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
    this.pin.off('pulses', this.add).off('condition', this.interrupted);
  }

  private get settings(): InputSettings {
    return this.pin.settings as InputSettings;
  }

  private schedule(dueAt: number): void {
    clearTimeout(this.timer);
    const next = () => {
      const beats = Math.max(1, Math.ceil((performance.now() - dueAt) / this.reportMs));
      if (!this.closed && !this.pin.closing) this.schedule(dueAt + beats * this.reportMs);
    };
    // A pin that is down has said why. Its next count has the gap.
    this.timer = setTimeout(() => void this.report().then(next, next), dueAt - performance.now()).unref();
  }

  private async report(): Promise<void> {
    const count = await this.read();
    if (this.closed) return;
    this.swallowing = this.period.swallowed > 0;
    this.period = { count: 0, swallowed: 0, ms: 0, gap: false };
    const { debounceMs } = this.settings;
    const remedy = debounceMs
      ? `Lower Debounce (debounceMs) from ${debounceMs}.`
      : 'Wire the IRQ line, or make them longer.';
    if (this.swallowing)
      this.warn(
        `Some pulses were over before the pin was read, and were not counted. Unless they are noise: ${remedy}`,
      );
    this.emit('count', count);
  }

  private readonly add = ({ count, swallowed, ms, timestamp }: Pulses): void => {
    const { period } = this;
    this.total += count;
    this.timestamp = timestamp;
    period.count += count;
    period.swallowed += swallowed;
    period.ms += ms;
  };

  private readonly interrupted = (): void => {
    this.period.gap ||= this.pin.condition.state !== 'ready';
  };
}
