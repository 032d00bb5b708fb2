/** When each field of a map is polled, and which of them share reads. Pure. */
import type { Field } from '../map/field';
import type { FieldRead, RegisterMap } from '../map/map';

/** Fields that are read in one job, whose place on the line follows from its period. */
export interface Poll {
  periodMs: number;
  fields: Field[];
  /** The periods of those fields. */
  periods: number[];
  reads: FieldRead[];
}

/** Periods that are no multiples of each other meet in many ways. */
const MOST_PLANS = 256;

export class Schedule {
  /** Shortest first. */
  readonly periods: number[];
  private readonly plans = new Map<string, Poll[]>();

  constructor(
    readonly map: RegisterMap,
    private readonly pollMs: number,
  ) {
    this.periods = this.periodsOf(map.polled);
  }

  periodOf({ pollMs = this.pollMs }: Field): number {
    return pollMs;
  }

  /**
   * Where in each period a unit has its beat, if it is `share` of the way through the list of units. Each lies on a
   * beat of the next shorter period, so that multiples fall due together.
   */
  phases(share: number): number[] {
    let phase = 0;
    return this.periods.map((period, i) => {
      const step = this.periods[i - 1] ?? 1;
      return (phase += Math.floor((share * period - phase) / step) * step);
    });
  }

  /** The polls for periods that are due together. A read that they share goes with the shortest of them. */
  pollsFor(due: number[]): Poll[] {
    const key = due.join();
    if (this.plans.size >= MOST_PLANS && !this.plans.has(key)) this.plans.clear();
    const polls = this.plans.get(key) ?? this.plan(due);
    this.plans.set(key, polls);
    return polls;
  }

  private plan(due: number[]): Poll[] {
    const isDue = (field: Field) => field.read && due.includes(this.periodOf(field));
    const reads = this.map.plan(this.map.polled.filter(isDue)).map(({ fields }) => fields.filter(isDue));
    const shortest = reads.map((fields) => this.periodsOf(fields)[0]);
    return due.flatMap((periodMs) => {
      const own = new Set(reads.filter((_, i) => shortest[i] === periodMs).flat());
      const fields = this.map.polled.filter((field) => own.has(field));
      return own.size > 0 ? { periodMs, fields, periods: this.periodsOf(fields), reads: this.map.plan(fields) } : [];
    });
  }

  private periodsOf(fields: readonly Field[]): number[] {
    return [...new Set(fields.map((field) => this.periodOf(field)))].sort((a, b) => a - b);
  }
}
