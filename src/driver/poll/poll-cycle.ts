import type { ChipSettings } from '../../chip';
import { ISR, STSInt } from '../../chip/registers';
import { noClock } from '../lifecycle/faults';
import { CostMeter } from './cost-meter';
import type { IrqWatch } from './irq-watch';
import { Lateness } from './lateness';
import type { Channel } from '../channel';
import { type StatusSnapshot, NOT_READ, readStatus } from './status-snapshot';
import type { Link } from '../types';
import type { Uart } from '../uart';

/** How often everything is read, whatever the interrupts say: it finds a reset or a dead clock on an idle line. */
const HEALTH_MS = 300;
/** The health check joins a cycle that comes this much before it is due. */
const HEALTH_SLACK_MS = 100;
/** Between polls of the GPIO inputs without an IRQ line. */
const PIN_POLL_MS = 5;
/** Between samples of the bus's cost while sending, which depends on it most. Otherwise the health check takes them. */
const COST_SAMPLE_MS = 40;

/** The work on a running chip. A cycle reads both UARTs' status, then both FIFOs, then loads each: few bus calls. */
export class PollCycle {
  private readonly snapshots: StatusSnapshot[];
  private readonly lateness = new Lateness();
  private readonly costMeter: CostMeter;
  private healthAt = 0;
  private clockStopped = false;

  constructor(
    private readonly link: Link,
    private readonly chip: ChipSettings,
    private readonly channels: readonly Channel[],
    private readonly irq: IrqWatch | undefined,
  ) {
    this.snapshots = channels.map((channel) => channel.snapshot);
    this.costMeter = new CostMeter(link, channels[0].registers);
  }

  get wakeAt(): number {
    if (this.irq?.again) return 0;
    return Math.min(this.healthAt, this.dueAt(this.channels[0]), this.dueAt(this.channels[1]));
  }

  /** Whether the service should stay awake until `wakeAt`. */
  get spins(): boolean {
    return this.channels.some(({ running }) => running?.pacing.spins && running.receiver.flowing);
  }

  /** Makes the next cycle read everything, at once. */
  hurry(): void {
    this.healthAt = 0;
  }

  /** Reads what a receiver holds, although more may be arriving. */
  drain({ receiver }: Uart): void {
    receiver.draining = true;
    try {
      this.hurry();
      this.run(false);
    } finally {
      receiver.draining = false;
    }
  }

  /** Runs a cycle if the IRQ line has `signalled` or one is due. */
  run(signalled: boolean): void {
    const { link, channels } = this;
    const now = link.clock.now();
    if (!signalled && now < this.wakeAt) return;
    this.lateness.woken(now);
    const thorough = now >= this.healthAt - HEALTH_SLACK_MS;
    if (thorough) this.healthAt = now + HEALTH_MS;
    for (const channel of channels) this.prepare(channel, thorough, signalled || link.bus.batchesReads, now);
    readStatus(link, this.snapshots, thorough);
    this.checkClock();

    let interrupted = false;
    for (const { snapshot, registers, running, bank } of channels) {
      if (!snapshot.wanted) continue;
      interrupted ||= (snapshot.isr & registers.interrupts) !== 0;
      running?.observe(snapshot);
      if (running?.transmitter.stuck) throw noClock(this.chip);
      if (registers.watchesPins) bank.observe(link, snapshot.status === NOT_READ ? 0 : snapshot.status, snapshot.after);
    }
    this.read();
    for (const { snapshot, running } of channels) if (snapshot.wanted) running?.transmitter.work();
    this.irq?.polled(interrupted, now);
    this.sampleCost(thorough, now);
    this.lateness.plan(Math.max(this.wakeAt, link.clock.now()));
  }

  private sampleCost(thorough: boolean, now: number): void {
    const { channels, costMeter } = this;
    const wanted = thorough || channels[0].snapshot.sending || channels[1].snapshot.sending;
    if (!wanted || now < costMeter.sampledAt + COST_SAMPLE_MS || !costMeter.sample()) return;
    for (const { running } of channels) running?.repace();
  }

  private dueAt({ running, registers, bank, snapshot }: Channel): number {
    if (snapshot.carried & (ISR.CTSInt | ISR.STSInt | ISR.SpCharInt)) return 0;
    const interrupts = this.irq?.trusted ?? false;
    let at = running ? Math.min(running.receiver.wakeAt(interrupts), running.transmitter.wakeAt) : Infinity;
    if (registers.watchesPins) at = Math.min(at, bank.wakeAt, interrupts ? Infinity : snapshot.after + PIN_POLL_MS);
    return at;
  }

  private prepare(channel: Channel, thorough: boolean, everyone: boolean, now: number): void {
    const { snapshot, registers, running } = channel;
    snapshot.wanted = thorough || (everyone && registers.interrupts !== 0) || this.dueAt(channel) <= now;
    snapshot.receiving = running?.receiver.active ?? false;
    snapshot.sending = running ? !running.transmitter.resting : false;
    snapshot.sentinel = registers.sentinel;
    snapshot.lateMs = this.lateness.worstMs;
  }

  /** With both UARTs asleep the crystal stops, and SleepInt may then read 0 (p. 37). */
  private checkClock(): void {
    const { channels } = this;
    const { snapshot, running } = channels[0];
    if (this.chip.clockSource === 'crystal' && snapshot.wanted && snapshot.status !== NOT_READ) {
      this.clockStopped = !(snapshot.status & STSInt.ClkReady);
    }
    for (const { snapshot, running } of channels) {
      const asleep = running?.line.sleep || (running?.line.autoSleep && this.clockStopped);
      if (asleep && snapshot.wanted && snapshot.status !== NOT_READ) snapshot.status |= STSInt.SleepInt;
    }
    const mayRest = running?.line.sleep || running?.line.autoSleep;
    const isNews = snapshot.wanted && snapshot.status !== NOT_READ;
    if (this.clockStopped && isNews && !mayRest) throw noClock(this.chip);
  }

  private read(): void {
    const { link, channels } = this;
    let needed = false;
    for (const { snapshot, running } of channels) needed ||= snapshot.wanted && !!running?.receiver.mustRead;
    if (!needed) return;
    for (const { snapshot, running } of channels) {
      if (!snapshot.wanted || !running) continue;
      const { receiver } = running;
      if (!receiver.mustRead && !(receiver.mayRead && link.bus.batchesReads)) continue;
      receiver.queueRead(link, snapshot, channels[1 - snapshot.index].running?.receiver.arrives ?? false);
    }
    link.bus.run();
    const now = link.clock.now();
    for (const { snapshot, running } of channels) running?.receiver.verifyRead(link.bus.data, snapshot);
    for (const { snapshot, running } of channels) running?.receiver.finishRead(link.bus.data, snapshot, now);
  }
}
