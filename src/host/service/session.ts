import type { ChipDriver } from '../../driver';
import type { Line } from '../../line/line';
import type { Settle } from '../../line/turn';
import type { ChipReport, Notice, PortConfig, PortReport } from '../protocol';

/** What ports are opened on in a service: a chip, or a serial port of the operating system. */
export interface Session {
  readonly ports: Map<number, Line>;
  readonly driver: Pick<ChipDriver, 'state' | 'checkShutdown' | 'shutDown' | 'wakeUp'>;
  readonly wakeAt: number;
  openLine(config: PortConfig, interrupted: boolean, post: (notice: Notice) => void): Line;
  forEachFd?(visit: (fd: number, events: number) => void): void;
  step(): void;
  report(withUnits?: boolean): ChipReport;
  diagnose(): void;
  fire(trigger: number, settle: Settle<void>): void;
  /** Runs once the device has been looked at anew, or has failed. */
  afterLook(run: () => void): void;
  /** Runs once `ready`, or else at the time `limit`. */
  when(ready: () => boolean, limit: number, run: () => void): void;
}

/** The work that `Session.when` has put off. */
export class Closers {
  private readonly waiting = new Set<{ ready(): boolean; limit: number; run(): void }>();

  get wakeAt(): number {
    let at = Infinity;
    for (const { limit } of this.waiting) at = Math.min(at, limit);
    return at;
  }

  add(ready: () => boolean, limit: number, run: () => void): void {
    this.waiting.add({ ready, limit, run });
  }

  run(now: number): void {
    for (const closer of this.waiting) {
      if (!closer.ready() && now < closer.limit) continue;
      this.waiting.delete(closer);
      closer.run();
    }
  }
}

export function portReports(ports: Map<number, Line>, withUnits: boolean): PortReport[] {
  return [...ports].map(([target, { device, inbox, arbiter, busy, protocol, now }]) => ({
    target,
    counts: {
      ...device.counts,
      overruns: device.counts.overruns + inbox.overflows,
      overflows: inbox.overflows,
      mends: inbox.mends,
      discardedBytes: inbox.discardedBytes,
    },
    queuedRequests: arbiter.waiting,
    busyPercent: busy.percent(now()),
    units: withUnits ? protocol?.figures() : undefined,
    cts: device.cts,
  }));
}
