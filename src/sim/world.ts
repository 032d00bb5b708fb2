import { oneOf } from './arguments';
import { Random } from './random';
import { type Reading, READINGS, type SimOptions, type Violation } from './types';
import type { VirtualClock } from './virtual-clock';
import { WireLog } from './wire/wire-log';

/** What all parts of one simulated chip share. */
export class World {
  readonly alt: boolean;
  readonly readings: ReadonlySet<Reading>;
  /** How far before or after a FIFO update an access is hit by the errata. */
  readonly raceMs: number;
  readonly random: Random;
  readonly log: WireLog;
  readonly violations: Partial<Record<Violation, number>> = {};

  constructor(
    readonly clock: VirtualClock,
    options: SimOptions,
  ) {
    this.alt = options.alt ?? false;
    this.readings = new Set(options.readings?.map((reading) => oneOf('reading', reading, READINGS)));
    this.raceMs = (options.errataNs ?? 0) / 2e6;
    this.random = new Random(options.seed ?? 1);
    this.log = new WireLog(clock);
  }

  violate(name: Violation): void {
    this.violations[name] = (this.violations[name] ?? 0) + 1;
  }
}
