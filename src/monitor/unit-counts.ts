/** What became of the requests to each Modbus unit. This file also runs in the browser. */

export interface UnitCount {
  port: string;
  unit: number;
  requests: number;
  timeouts: number;
  badCrcs: number;
  exceptions: number;
  /** Exceptions included. */
  replies: number;
  /** Absent before the first reply. */
  replyMs?: { min: number; mean: number; max: number };
}

export const noCount = (port: string, unit: number): UnitCount => ({
  port,
  unit,
  requests: 0,
  timeouts: 0,
  badCrcs: 0,
  exceptions: 0,
  replies: 0,
});

function sum(a: UnitCount, b: UnitCount): UnitCount {
  const total = { ...a, replyMs: a.replyMs ?? b.replyMs };
  for (const key of ['requests', 'timeouts', 'badCrcs', 'exceptions', 'replies'] as const) total[key] += b[key];
  if (!a.replyMs || !b.replyMs) return total;
  const mean = (a.replyMs.mean * a.replies + b.replyMs.mean * b.replies) / total.replies;
  const [min, max] = [Math.min(a.replyMs.min, b.replyMs.min), Math.max(a.replyMs.max, b.replyMs.max)];
  return { ...total, replyMs: { min, mean, max } };
}

/** At most 256 entries a port. */
export class UnitCounts {
  private readonly counts = new Map<string, UnitCount>();

  add(more: UnitCount): void {
    const key = `${more.unit} ${more.port}`;
    const sofar = this.counts.get(key);
    this.counts.set(key, sofar ? sum(sofar, more) : more);
  }

  list(): UnitCount[] {
    return [...this.counts.values()].sort((a, b) => a.port.localeCompare(b.port) || a.unit - b.unit);
  }

  clear(): void {
    this.counts.clear();
  }
}
