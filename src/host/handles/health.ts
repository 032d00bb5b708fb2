import { noCounts } from '../../common';
import type { ChipReport, PortCounts, PortState, UnitFigures } from '../client';
import type { Condition } from './condition';
import type { Port } from './port';

type Units = Record<number, UnitFigures>;

export interface UartHealth extends PortCounts {
  uart: number;
  /** `closed` while nothing has it open; `port`, `baud` and `actualBaud` are then null. */
  state: PortState | 'closed';
  port: string | null;
  baud: number | null;
  actualBaud: number | null;
  queuedBytes: number;
  queuedRequests: number;
  /** Of the last 10 s: words in either direction, and the wait for replies. */
  busyPercent: number;
  skippedPolls: number;
  /** The Modbus units that have been asked, by id. */
  units: Units;
  cts: boolean;
}

export interface ChipHealth {
  state: PortState;
  error: string | null;
  revision: number | null;
  referenceHz: number | null;
  /** The bus clock: on I2C as measured. */
  busHz: number | null;
  /** Whether an IRQ line is in use and works. Otherwise the chip is polled. */
  interrupts: boolean;
  /** Whether the service has real-time priority. A simulator's does not ask for it. */
  realTime: boolean;
  /** Unannounced resets of the chip, and replacements of its service process. */
  resets: number;
  restarts: number;
  /** UART0, then UART1. */
  uarts: UartHealth[];
}

const NO_COUNTS: PortCounts = { ...noCounts(), overflows: 0, mends: 0, discardedBytes: 0 };

function sum(a = NO_COUNTS, b = NO_COUNTS): PortCounts {
  const total = { ...a };
  for (const key of Object.keys(total) as (keyof PortCounts)[]) total[key] += b[key];
  return total;
}

function sumUnits(earlier: Units = {}, later: Units = {}): Units {
  const total = structuredClone({ ...earlier, ...later });
  for (const id of Object.keys(later)
    .map(Number)
    .filter((each) => each in earlier))
    for (const key of ['requests', 'timeouts', 'damaged', 'exceptions'] as const) total[id][key] += earlier[id][key];
  return total;
}

/** A chip's counters, which go on counting when its service is replaced. */
export class Health {
  private latest?: ChipReport;
  private earlierResets = 0;
  private earlierCounts = new Map<number | undefined, PortCounts>();
  private units = new Map<number | undefined, Units | undefined>();
  private earlierUnits = new Map<number | undefined, Units>();

  update(report: ChipReport): void {
    this.latest = report;
    this.units = new Map(report.ports.map(({ target, units }) => [target, units ?? this.units.get(target)]));
  }

  carryOver(): void {
    if (!this.latest) return;
    const { ports, resets } = this.latest;
    this.earlierResets += resets;
    for (const { target, counts } of ports) this.earlierCounts.set(target, sum(counts, this.earlierCounts.get(target)));
    for (const [target, units] of this.units)
      this.earlierUnits.set(target, sumUnits(this.earlierUnits.get(target), units));
    this.units.clear();
    this.latest = { ...this.latest, resets: 0, ports: [] };
  }

  describe({ state, error }: Condition, restarts: number, ports: Port[]): ChipHealth {
    const { latest } = this;
    const uarts = [0, 1].map((uart): UartHealth => {
      const port = ports.find(({ config }) => config.uart === uart);
      const report = latest?.ports.find(({ target }) => target === port?.id);
      return {
        uart,
        state: port?.condition.state ?? 'closed',
        port: port?.name ?? null,
        baud: port?.config.baud ?? null,
        actualBaud: port?.actualBaud ?? null,
        ...sum(report?.counts, this.earlierCounts.get(port?.id)),
        queuedBytes: port?.queuedBytes ?? 0,
        queuedRequests: report?.queuedRequests ?? 0,
        busyPercent: report?.busyPercent ?? 0,
        skippedPolls: port?.skippedPolls ?? 0,
        units: sumUnits(this.earlierUnits.get(port?.id), this.units.get(port?.id)),
        cts: report?.cts ?? false,
      };
    });
    return {
      state,
      error: error?.message ?? null,
      revision: latest?.revision ?? null,
      referenceHz: latest?.referenceHz ?? null,
      busHz: latest?.busHz ?? null,
      interrupts: latest?.interrupts ?? false,
      realTime: latest?.realTime ?? false,
      resets: this.earlierResets + (latest?.resets ?? 0),
      restarts,
      uarts,
    };
  }
}
