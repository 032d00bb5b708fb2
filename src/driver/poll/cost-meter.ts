import type { BusCost } from '../../bus/register-bus';
import { CLKSource, FIFOTrgLvl, MODE1 } from '../../chip/registers';
import type { Link } from '../types';

/** The best of this many counts, since any one may be woken late. */
const SAMPLES = 5;
/** Smaller changes are taken for noise. */
const CHANGE = 1.15;
/** A bus that was slow will be so again, so its cost stands this long before it falls. */
const HOLD_MS = 10_000;
/** No bus clock falls further by itself. */
const SLOWEST = 4;
const I2C_WRITES = 3;
/** The longest run of registers that reading does not change. */
const SPI_SPAN = CLKSource.address - MODE1.address + 1;

/** Keeps a link's cost current: on a Pi 3, 4 or Zero 2 the bus clocks follow the core clock, which falls when idle. */
export class CostMeter {
  sampledAt = -Infinity;
  private readonly first: BusCost;
  private readonly short = new Float64Array(SAMPLES);
  private readonly long = new Float64Array(SAMPLES);
  private taken = 0;
  private confirmedAt = 0;

  /** `uart0` says what its FIFOTrgLvl holds, so that writing that is harmless. */
  constructor(
    private readonly link: Link,
    private readonly uart0: { readonly handMark: number },
  ) {
    this.first = link.cost;
  }

  /** Times a little harmless work. Returns whether that has changed `link.cost`. */
  sample(): boolean {
    const { link } = this;
    const byteMs = Math.min(link.bus.batchesReads ? this.sampleSpi() : this.sampleI2c(), SLOWEST * this.first.byteMs);
    const now = (this.sampledAt = link.clock.now());
    if (this.taken < SAMPLES) return false;
    const slower = byteMs > CHANGE * link.cost.byteMs;
    const faster = CHANGE * byteMs < link.cost.byteMs;
    if (!faster) this.confirmedAt = now;
    if (!slower && now - this.confirmedAt < HOLD_MS) return false;
    link.cost = this.costAt(byteMs);
    this.confirmedAt = now;
    return true;
  }

  private sampleSpi(): number {
    const { bus } = this.link;
    const slot = this.taken++ % SAMPLES;
    bus.read(0, MODE1.address);
    this.short[slot] = this.timeBatch();
    bus.read(0, MODE1.address, SPI_SPAN);
    this.long[slot] = this.timeBatch();
    // SPI is never faster than it was asked to be.
    return Math.max(this.first.byteMs, (Math.min(...this.long) - Math.min(...this.short)) / (SPI_SPAN - 1));
  }

  private sampleI2c(): number {
    const { accessMs, byteMs, callMs } = this.first;
    for (let i = 0; i < I2C_WRITES; i++) this.link.bus.write(0, FIFOTrgLvl.address, this.uart0.handMark);
    this.long[this.taken++ % SAMPLES] = this.timeBatch();
    return (byteMs * (Math.min(...this.long) - callMs)) / (I2C_WRITES * (accessMs + byteMs));
  }

  private timeBatch(): number {
    const { bus, clock } = this.link;
    const start = clock.now();
    bus.run();
    return clock.now() - start;
  }

  private costAt(byteMs: number): BusCost {
    const { first, link } = this;
    if (!link.bus.batchesReads)
      return link.bus.costFrom(first.callMs, ((first.accessMs + first.byteMs) * byteMs) / first.byteMs);
    // The change of chip select stays as it was; an access has a command byte, and a flagged word four bytes.
    const moreMs = byteMs - first.byteMs;
    return { ...first, byteMs, accessMs: first.accessMs + moreMs, flaggedWordMs: first.flaggedWordMs + 4 * moreMs };
  }
}
