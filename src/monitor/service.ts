import type { Received } from '../common';
import { silenceMs } from '../modbus/framing';
import type { Settle } from '../line/turn';
import type { Line } from '../line/line';
import type { Outgoing } from '../host/protocol';
import type { OpenRole, Role } from '../host/service/role';
import type { TapBatch, TapData, TapEntry } from './protocol';

/** Bytes that may wait to be taken: over two seconds at 921600 baud. */
const LIMIT = 256 * 1024;
const ENTRY_COST = 64;
/** Packing a batch must not keep the service from a FIFO. */
const BATCH_COST = 8 * 1024;
/** A message is known only once it has left. What arrives meanwhile waits this long for it, to come out in order. */
const REORDER_MS = 1500;

const costOf = (entry: TapEntry) => ENTRY_COST + ('bytes' in entry ? entry.bytes.length : 0);

/**
 * Keeps a copy of a line's traffic until the client takes it. It has a limit of its own and sends nothing unasked,
 * so a monitor that falls behind costs the flow no byte.
 */
class Tap implements Role<TapData> {
  deadline = Infinity;
  private readonly entries: TapEntry[] = [];
  private cost = 0;
  private heardAt = 0;

  constructor(private readonly port: Line) {}

  received({ bytes, firstAt, lastAt, marks, address }: Received): void {
    const { wordMs } = this.port;
    this.add({ kind: 'rx', bytes, firstAt, lastAt, marks, address, wordMs });
    this.deadline = lastAt + silenceMs(this.port);
  }

  heard(time: number): void {
    this.heardAt = time;
    if (time < this.deadline) return;
    this.deadline = Infinity;
    this.add({ kind: 'silence', firstAt: time, lastAt: time });
  }

  sent({ bytes, address, breakMs }: Outgoing, endAt: number): void {
    const { wordMs } = this.port;
    const timeOf = (index: number) => endAt - (bytes.length - 1 - index) * wordMs;
    const isLater = (entry: TapEntry) => entry.kind !== 'tx' && entry.lastAt >= timeOf(0);
    const later = this.entries.splice(this.entries.findLastIndex((entry) => !isLater(entry)) + 1);
    for (let from = 0; from === 0 || from < bytes.length; from += BATCH_COST) {
      const part = bytes.subarray(from, from + BATCH_COST);
      const times = { firstAt: timeOf(from), lastAt: timeOf(from + part.length - 1) };
      this.add({ kind: 'tx', bytes: part, ...times, marks: [], wordMs, address, breakMs: from ? undefined : breakMs });
    }
    this.entries.push(...later);
  }

  call(_take: 'take', settle: Settle<TapBatch>): void {
    const { entries, port } = this;
    const now = port.now();
    const horizon = port.sending ? now - REORDER_MS : Infinity;
    const readyUpTo = Math.max(
      entries.findLastIndex(({ kind, lastAt }) => kind === 'tx' || lastAt <= horizon) + 1,
      // On a line that is busy both ways, order matters less than the limit.
      this.cost > LIMIT / 4 ? entries.length : 0,
    );
    let [count, cost] = [0, 0];
    while (count < readyUpTo && cost < BATCH_COST) cost += costOf(entries[count++]);
    this.cost -= cost;
    const taken = entries.splice(0, count);
    const heardAt = entries.length ? 0 : this.heardAt;
    settle.resolve({ entries: taken, more: count < readyUpTo, heardAt, now, epochMs: Date.now() });
  }

  private add(entry: TapEntry): void {
    const last = this.entries.at(-1);
    // Once full, it goes on skipping until there is room for more than a scrap.
    if (this.cost + costOf(entry) <= (last?.kind === 'skipped' ? LIMIT / 2 : LIMIT)) return this.keep(entry);
    if (!('bytes' in entry)) return;
    const { bytes, firstAt, lastAt } = entry;
    if (last?.kind === 'skipped') last.count += bytes.length;
    else this.keep({ kind: 'skipped', count: bytes.length, firstAt, lastAt });
  }

  private keep(entry: TapEntry): void {
    this.entries.push(entry);
    this.cost += costOf(entry);
  }
}

export const open: OpenRole<TapData> = ({ port }) => new Tap(port);
