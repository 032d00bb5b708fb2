/** The time over which the share is given, in ten steps. */
const WINDOW_MS = 10_000;

/** How much of its time a line is taken: by words in either direction, or by a turn that waits for its reply. */
export class BusyMeter {
  private busyMs = 0;
  private countedTo: number;
  private heldSince = Infinity;
  private readonly samples: { at: number; busyMs: number }[];

  constructor(now: number) {
    this.countedTo = now;
    this.samples = [{ at: now, busyMs: 0 }];
  }

  add(from: number, to: number): void {
    this.busyMs += Math.max(0, to - Math.max(Math.min(from, this.heldSince), this.countedTo));
    this.countedTo = Math.max(this.countedTo, to);
  }

  hold(since: number): void {
    this.heldSince = since;
  }

  release(now: number): void {
    this.add(now, now);
    this.heldSince = Infinity;
  }

  /** Of about the last `WINDOW_MS`, if it is called at least once a second. */
  percent(now: number): number {
    const { samples } = this;
    if (this.heldSince < now) this.add(now, now);
    const { busyMs } = this;
    if (now - samples[samples.length - 1].at >= WINDOW_MS / 10) samples.push({ at: now, busyMs });
    while (samples.length > 1 && now - samples[1].at >= WINDOW_MS) samples.shift();
    const [first] = samples;
    return Math.min(100, Math.round((1000 * (busyMs - first.busyMs)) / Math.max(1, now - first.at)) / 10);
  }
}
