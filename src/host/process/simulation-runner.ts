import type { Service } from '../service/service';
import { Simulation } from '../service/simulation';
import type { Runner } from './runner';

/** How long one turn may spend catching up before the client is heard again. */
const TURN_MS = 10;
/** Simulated time that is further behind than this is not made up for. */
const LONGEST_LAG_MS = 250;
/** There is no ppoll here, so a role's files are looked at by timer. */
const FD_POLL_MS = 2;

/** Lets simulated time follow the wall clock. */
export class SimulationRunner implements Runner {
  readonly platform = new Simulation();
  private epoch = performance.now();

  work(service: Service): void {
    const { platform } = this;
    const start = performance.now();
    this.epoch = Math.max(this.epoch, start - platform.clock.now() - LONGEST_LAG_MS);
    const target = start - this.epoch;
    service.step();
    while (platform.clock.now() < target && performance.now() < start + TURN_MS) platform.advance(service, target);
  }

  wait(service: Service, longestMs: number): number {
    const { clock } = this.platform;
    const next = Math.max(clock.now(), Math.min(service.wakeAt, clock.nextEventAt()));
    service.forEachFd(() => (longestMs = Math.min(longestMs, FD_POLL_MS)));
    return Math.min(longestMs, Math.max(0, next - (performance.now() - this.epoch)));
  }
}
