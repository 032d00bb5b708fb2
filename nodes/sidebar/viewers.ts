import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, Max3109Error } from '../../src/common';
import { ByName, PortMonitor, type Traffic, type TrafficListener, Viewer } from '../../src/monitor';
import type { Port } from '../../src/host';
import { type DeployedUart, deployedUarts } from '../runtime/deployed-uarts';
import type { Deploys } from '../runtime/deploys';
import { mapsOn } from '../runtime/line-users';
import { portOf } from './uarts';

/** A browser in the background asks once a second. One that was closed never says so. */
const LAPSE_MS = 5000;
/** A port whose chip is starting must not keep a new viewer from the others. */
const STARTING_MS = 1000;
const MOST_VIEWERS = 8;

interface Seat {
  viewer: Viewer;
  lapse: NodeJS.Timeout;
  /** Keeps open the UARTs that it has asked for. */
  owner: AbortController;
}

/** The open sidebars. Ports are watched only while there is one. */
export class Viewers {
  private readonly seats = new Map<string, Seat>();
  private readonly monitors = new Map<string, PortMonitor>();
  private readonly toAll: TrafficListener = {
    row: (row) => this.seats.forEach(({ viewer }) => viewer.row(row)),
    count: (more) => this.seats.forEach(({ viewer }) => viewer.count(more)),
  };

  constructor(private readonly deploys: Deploys) {
    deploys.on('end', () => this.follow());
  }

  /** The next flows may need the UARTs that were opened from here. */
  releaseAll(): void {
    this.seats.forEach(release);
  }

  /** A new viewer is answered once the ports are watched, so that it misses nothing that comes after. */
  async take(id: unknown): Promise<Traffic & { fresh: boolean }> {
    const fresh = !this.seats.has(id as string);
    const { viewer } = this.seat(id);
    if (fresh) {
      const watching = Promise.all([...this.monitors.values()].map(({ started }) => started));
      await Promise.race([watching, delay(STARTING_MS, undefined, { ref: false })]);
    }
    return { ...viewer.take(), fresh };
  }

  /** Keeps the UART open until the viewer leaves or the next deploy, also if no node uses it. */
  open(id: unknown, { node }: DeployedUart): Port {
    const port = node.shared.acquire(this.seat(id).owner.signal);
    this.follow();
    return port;
  }

  /** Until the UART's traffic is watched, or `signal` aborts. */
  async watched({ node }: DeployedUart, signal: AbortSignal): Promise<void> {
    await Promise.race([this.monitors.get(node.id)?.started, once(signal, 'abort')]);
    signal.throwIfAborted();
  }

  leave(id: unknown): void {
    const seat = this.seats.get(id as string);
    if (!seat) return;
    this.seats.delete(id as string);
    clearTimeout(seat.lapse);
    release(seat);
    this.follow();
  }

  private seat(id: unknown): Seat {
    if (typeof id !== 'string' || !/^\w{8,64}$/.test(id)) {
      throw new Max3109Error('INVALID', `viewer is ${describe(id)}. Give 8 to 64 letters and digits.`);
    }
    if (!this.seats.has(id) && this.seats.size >= MOST_VIEWERS) {
      throw new Max3109Error('BUSY', `${MOST_VIEWERS} editors already have this tab open. Close it in one of them.`);
    }
    const seat = this.seats.get(id) ?? {
      viewer: new Viewer(),
      lapse: setTimeout(() => this.leave(id), LAPSE_MS).unref(),
      owner: new AbortController(),
    };
    this.seats.set(id, seat);
    seat.lapse.refresh();
    this.follow();
    return seat;
  }

  /** Gives each open port a monitor, or none if nobody watches. */
  private follow(): void {
    const { monitors, seats } = this;
    if (seats.size && this.deploys.underWay) return;
    const wanted = (id: string) => (seats.size ? portOf(deployedUarts.get(id)) : undefined);
    for (const [id, monitor] of monitors) {
      if (monitor.port === wanted(id)) continue;
      monitors.delete(id);
      void monitor.close();
    }
    for (const id of deployedUarts.keys()) {
      const port = wanted(id);
      if (!port || monitors.has(id)) continue;
      monitors.set(id, new PortMonitor(port, id, this.toAll, new ByName((unit) => mapsOn(port, unit))));
    }
  }
}

function release(seat: Seat): void {
  seat.owner.abort();
  seat.owner = new AbortController();
}
