import { count } from '../common';
import { type Framable, framingOf, longestReceived } from '../modbus/framing';
import type { ByName } from './by-name';
import type { TapBatch, TapEntry } from './protocol';
import { beginsWithFrame, ModbusRows } from './modbus-rows';
import { type Framing, PlainRows } from './plain-rows';
import { skippedRow } from './row';
import { joined, type Remarks, type Span } from './span';
import type { UnitCount } from './unit-counts';
import type { TrafficListener } from './viewer';

/** On a line that never pauses, a row is shown once it has gathered for this long. */
const LONGEST_ROW_MS = 1000;
/** The two clocks are read a little apart each time, which must not show as jitter in the rows' times. */
const CLOCK_STEP_MS = 50;

/**
 * Turns what a port's tap saw into rows, in which every byte appears once. The line is read as Modbus from the first
 * burst that begins with an intact frame, until many have followed that hold none.
 */
export class Transcriber {
  private readonly plain = new PlainRows((span, remarks) => this.show(span, remarks));
  private modbus?: ModbusRows;
  /** Plain bytes that are not in a row yet, and whether the line was silent before them. */
  private burst?: Span;
  private afterSilence = true;
  private wordMs = 0;
  private lastAt?: number;
  private toEpoch = 0;

  constructor(
    private readonly port: string,
    private readonly framing: () => Framing & Framable,
    private readonly listener: TrafficListener,
    private readonly byName?: ByName,
  ) {}

  take({ entries, heardAt, now, epochMs }: TapBatch): void {
    if (Math.abs(epochMs - now - this.toEpoch) > CLOCK_STEP_MS) this.toEpoch = epochMs - now;
    for (const entry of entries) this.add(entry);
    this.modbus?.heard(heardAt);
    if (this.burst && this.burst.lastAt - this.burst.firstAt > LONGEST_ROW_MS) this.cutBurst(true);
  }

  /** Shows all that is held. Nothing that follows is joined to it. */
  interrupt(): void {
    this.cutBurst(true);
    this.modbus?.interrupt();
    this.plain.interrupt();
    this.lastAt = undefined;
  }

  private add(entry: TapEntry): void {
    if (entry.kind === 'silence') return this.silence();
    if (entry.kind === 'skipped') {
      this.interrupt();
      const note = `${count(entry.count, 'byte')} not shown: the monitor fell behind`;
      return this.listener.row(skippedRow(this.port, entry.firstAt + this.toEpoch, note));
    }
    const { kind: direction, wordMs, breakMs, ...rest } = entry;
    const span = { direction, ...rest };
    if (this.burst && (this.burst.direction !== direction || this.burst.address !== span.address)) this.silence();
    this.wordMs = wordMs;
    if (breakMs) this.show({ ...span, bytes: Buffer.alloc(0) }, { note: `break of ${breakMs} ms` });
    if (!span.bytes.length) return;
    const framing = framingOf(this.framing());
    if (this.modbus && (this.modbus.lostTrack || framingOf(this.modbus.config) !== framing)) {
      this.modbus.interrupt();
      this.modbus = undefined;
    }
    if (this.modbus) return this.modbus.push(span, wordMs);
    this.burst = joined(this.burst, span);
    // Until then it may be a Modbus frame, with a delimiter in its data.
    if (direction === 'tx') this.silence();
    else if (!this.afterSilence || this.burst.bytes.length > longestReceived(framing)) this.cutBurst(false);
  }

  private silence(): void {
    this.cutBurst(true);
    this.modbus?.silence();
    this.afterSilence = true;
  }

  private cutBurst(ends: boolean): void {
    const { burst, afterSilence } = this;
    if (!burst) return;
    this.burst = undefined;
    this.afterSilence = false;
    if (afterSilence && beginsWithFrame(burst, this.framing())) this.startModbus().push(burst, this.wordMs);
    else this.burst = this.plain.cut(burst, this.framing(), ends);
  }

  private startModbus(): ModbusRows {
    const { port, listener, byName } = this;
    const remark = (at: number, remarks: Remarks) =>
      listener.row({ port, at: at + this.toEpoch, hex: '', errors: [], ...remarks });
    const sink = { show: this.show.bind(this), remark, byName, count: (more: UnitCount) => listener.count(more) };
    return (this.modbus = new ModbusRows(port, sink, this.framing()));
  }

  private show({ direction, bytes, firstAt, lastAt, marks, address }: Span, remarks: Remarks = {}): void {
    const startAt = firstAt - this.wordMs;
    const notes = [address !== undefined && `for address ${address}`, remarks.note].filter(Boolean);
    this.listener.row({
      port: this.port,
      at: startAt + this.toEpoch,
      direction,
      hex: bytes.toString('hex'),
      gapMs: this.lastAt === undefined ? undefined : Math.max(0, startAt - this.lastAt),
      errors: [...new Set(marks.map(({ error }) => error)), ...(remarks.errors ?? [])],
      modbus: remarks.modbus,
      note: notes.join('; ') || undefined,
    });
    if (bytes.length) this.lastAt = Math.max(this.lastAt ?? lastAt, lastAt);
  }
}
