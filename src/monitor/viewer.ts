import { count } from '../common';
import { Queue } from '../common/queue';
import { type Row, skippedRow } from './row';
import { type UnitCount, UnitCounts } from './unit-counts';

/** Rows of one port that may wait for a viewer. Each port has its own limit, so a fast one hides no other. */
const WAITING_ROWS = 200;

export interface TrafficListener {
  row(row: Row): void;
  /** To be added to that unit's counts. */
  count(count: UnitCount): void;
}

export interface Traffic {
  rows: Row[];
  /** Rows left out since the last time. Those of each port also have a row that says so. */
  skipped: number;
  /** To be added to the earlier ones. They miss nothing for a row that was skipped. */
  counts: UnitCount[];
}

/** What one viewer has yet to fetch: the newest rows, and counts. */
export class Viewer implements TrafficListener {
  private readonly ports = new Map<string, { rows: Queue<Row>; skipped: number }>();
  private readonly counts = new UnitCounts();

  row(row: Row): void {
    const waiting = this.ports.get(row.port) ?? { rows: new Queue<Row>(), skipped: 0 };
    this.ports.set(row.port, waiting);
    waiting.rows.push(row);
    if (waiting.rows.size <= WAITING_ROWS) return;
    waiting.rows.shift();
    waiting.skipped++;
  }

  count(more: UnitCount): void {
    this.counts.add(more);
  }

  take(): Traffic {
    const traffic: Traffic = { rows: [], skipped: 0, counts: this.counts.list() };
    const timed = [...this.ports].flatMap(([port, waiting]) => {
      const { skipped } = waiting;
      const rows = waiting.rows.take();
      if (skipped) rows.unshift(skippedRow(port, rows[0].at, `${count(skipped, 'row')} skipped`));
      traffic.skipped += skipped;
      // Times are estimates, so they only merge the ports, and never reorder the rows of one.
      let latest = 0;
      return rows.map((row) => ({ row, at: (latest = Math.max(latest, row.at)) }));
    });
    traffic.rows = timed.sort((a, b) => a.at - b.at).map(({ row }) => row);
    this.ports.clear();
    this.counts.clear();
    return traffic;
  }
}
