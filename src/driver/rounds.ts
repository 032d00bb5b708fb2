import type { ChipSettings } from '../chip';
import { ISR, STSInt } from '../chip/registers';
import { noClock } from './faults';
import type { IrqWatch } from './irq-watch';
import type { Side } from './side';
import { type Look, NOT_READ, survey } from './survey';
import type { Link } from './types';
import type { Uart } from './uart';

/** How often everything is read, whatever the interrupts say: it finds a reset or a dead clock on an idle line. */
const HEALTH_MS = 300;
/** The health check joins a round that comes this much before it is due. */
const HEALTH_SLACK_MS = 100;
/** Between looks at the GPIO inputs without an IRQ line. */
const PIN_POLL_MS = 5;

/** The work on a running chip. A round looks at both UARTs, then reads both, then loads each: few bus calls. */
export class Rounds {
  private readonly looks: Look[];
  private healthAt = 0;

  constructor(
    private readonly link: Link,
    private readonly chip: ChipSettings,
    private readonly sides: readonly Side[],
    private readonly irq: IrqWatch | undefined,
  ) {
    this.looks = sides.map((side) => side.look);
  }

  get wakeAt(): number {
    if (this.irq?.again) return 0;
    return Math.min(this.healthAt, this.dueAt(this.sides[0]), this.dueAt(this.sides[1]));
  }

  /** Whether the service should stay awake until `wakeAt`. */
  get spins(): boolean {
    return this.sides.some(({ running }) => running?.pacing.spins && running.receiver.flowing);
  }

  /** Makes the next round read everything, at once. */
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

  /** Does a round if the IRQ line has `signalled` or one is due. */
  run(signalled: boolean): void {
    const { link, sides } = this;
    const now = link.clock.now();
    if (!signalled && now < this.wakeAt) return;
    const thorough = now >= this.healthAt - HEALTH_SLACK_MS;
    if (thorough) this.healthAt = now + HEALTH_MS;
    for (const side of sides) this.prepare(side, thorough, signalled || link.bus.batchesReads, now);
    survey(link, this.looks, thorough);
    this.checkClock();

    let interrupted = false;
    for (const { look, registers, running, bank } of sides) {
      if (!look.wanted) continue;
      interrupted ||= (look.isr & registers.interrupts) !== 0;
      running?.observe(look);
      if (running?.transmitter.stuck) throw noClock(this.chip);
      if (registers.watchesPins) bank.observe(link, look.status === NOT_READ ? 0 : look.status, look.after);
    }
    this.read();
    for (const { look, running } of sides) if (look.wanted) running?.transmitter.work();
    this.irq?.looked(interrupted, now);
  }

  private dueAt({ running, registers, bank, look }: Side): number {
    if (look.carried & (ISR.CTSInt | ISR.STSInt | ISR.SpCharInt)) return 0;
    const interrupts = this.irq?.trusted ?? false;
    let at = running ? Math.min(running.receiver.wakeAt(interrupts), running.transmitter.wakeAt) : Infinity;
    if (registers.watchesPins) at = Math.min(at, bank.wakeAt, interrupts ? Infinity : look.after + PIN_POLL_MS);
    return at;
  }

  private prepare(side: Side, thorough: boolean, everyone: boolean, now: number): void {
    const { look, registers, running } = side;
    look.wanted = thorough || (everyone && registers.interrupts !== 0) || this.dueAt(side) <= now;
    look.receiving = running?.receiver.active ?? false;
    look.sending = running ? !running.transmitter.resting : false;
    look.sentinel = registers.sentinel;
  }

  private checkClock(): void {
    const { look, running } = this.sides[0];
    if (this.chip.clockSource !== 'crystal' || !look.wanted || look.status === NOT_READ) return;
    // With both UARTs asleep the crystal stops, and after an auto sleep it takes time to start.
    if (!(look.status & (STSInt.ClkReady | STSInt.SleepInt)) && !running?.line.autoSleep) throw noClock(this.chip);
  }

  private read(): void {
    const { link, sides } = this;
    let needed = false;
    for (const { look, running } of sides) needed ||= look.wanted && !!running?.receiver.mustRead;
    if (!needed) return;
    for (const { look, running } of sides) {
      if (!look.wanted || !running) continue;
      const { receiver } = running;
      if (receiver.mustRead || (receiver.mayRead && link.bus.batchesReads)) receiver.queueRead(link, look);
    }
    link.bus.run();
    const now = link.clock.now();
    for (const { look, running } of sides) running?.receiver.verifyRead(link.bus.data, look);
    for (const { look, running } of sides) running?.receiver.finishRead(link.bus.data, look, now);
  }
}
