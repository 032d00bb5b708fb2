import type { Hardware } from '../../bus/hardware';
import { runsInRealTime } from '../../bus/linux/priority';
import type { Clock } from '../../bus/transport';
import type { BusSettings, ChipSettings } from '../../chip';
import { Max3109Error, Queue } from '../../common';
import { ChipDriver, ChipUart, explainFault, type Survey } from '../../driver';
import type { Settle } from '../../line/turn';
import { Line } from '../../line/line';
import { type ChipReport, failureOf, type Notice, type PortConfig } from '../protocol';
import { Closers, portReports, type Session } from './session';

interface Waiter {
  ready(): boolean;
  run(): void;
}

/** One open chip in the service: its driver, its ports, and the work that waits on them. */
export class ChipSession implements Session {
  readonly driver: ChipDriver;
  readonly ports = new Map<number, Line<ChipUart>>();
  /** Each in order among themselves. */
  private readonly chores = new Queue<Waiter>();
  private readonly triggers = new Queue<Waiter>();
  private readonly lookers = new Queue<Waiter>();
  private readonly closers = new Closers();
  private steps = 0;
  private announced = '';

  constructor(
    private readonly bus: BusSettings,
    readonly settings: ChipSettings,
    hardware: Hardware,
    readonly clock: Clock,
    post: (notice: Notice) => void,
  ) {
    this.driver = new ChipDriver(settings, hardware, clock, {
      warn: (message) => post({ type: 'warning', message }),
      changed: () => {
        const news = `${this.driver.state} ${this.driver.error?.message}`;
        if (news !== this.announced) post({ type: 'chip', report: this.report() });
        this.announced = news;
      },
    });
  }

  get wakeAt(): number {
    const due = this.chores.first?.ready() || this.triggers.first?.ready() || (this.lookers.size > 0 && !this.busy);
    return Math.min(due ? 0 : this.driver.wakeAt, this.closers.wakeAt);
  }

  openLine(config: PortConfig, interrupted: boolean, post: (notice: Notice) => void): Line<ChipUart> {
    const { driver, settings, clock } = this;
    return new Line(
      (line, listener) => new ChipUart(driver, settings.clockOnRts, line, listener, interrupted),
      () => clock.now(),
      config,
      post,
    );
  }

  step(): void {
    this.advance();
    this.driver.step();
    this.steps++;
    this.advance();
    this.run(this.lookers);
  }

  report(withUnits = false): ChipReport {
    const { state, error, revision, referenceHz, resets, byteMs, interruptsWork } = this.driver;
    const busHz = byteMs && Math.round((this.bus.kind === 'i2c' ? 9000 : 8000) / byteMs);
    const ports = portReports(this.ports, withUnits);
    const host = { busHz, interrupts: interruptsWork, realTime: runsInRealTime() };
    return { state, error: failureOf(error), revision, referenceHz, ...host, resets, ports };
  }

  diagnose(): void {
    const ports = [...this.ports.values()];
    const wordsPerMs = ports.reduce((sum, port) => sum + (port.device.running ? 1 / port.wordMs : 0), 0);
    const busShare = wordsPerMs * (this.driver.byteMs ?? 0);
    const lacksPriority = this.bus.kind !== 'simulator' && !runsInRealTime();
    for (const { diagnosis } of ports) diagnosis.review({ busShare, lacksPriority });
  }

  /** Does `work` once the chip is set up as wanted. It fails if the chip does. */
  whenSteady<T>(work: () => T, settle: Settle<T>): void {
    this.chores.push(this.task(() => true, work, settle));
  }

  survey(crossWired: boolean, settle: Settle<Survey>): void {
    let found: Survey;
    const start = () => this.driver.survey(crossWired, (survey) => (found = survey));
    this.whenSteady(start, { ...settle, resolve: () => this.whenSteady(() => found ?? this.interrupted(), settle) });
  }

  /** Fires once every message queued for this trigger is in its FIFO, so that none misses it. */
  fire(trigger: number, settle: Settle<void>): void {
    const nextTrigger = ({ device, arbiter }: Line<ChipUart>) =>
      device.nextTrigger ??
      arbiter.turns.find(({ terms, begun }) => terms.trigger !== undefined && !begun)?.terms.trigger;
    const armed = () => [...this.ports.values()].every((port) => port.device.armed || nextTrigger(port) !== trigger);
    this.triggers.push(this.task(armed, () => this.driver.fire(trigger), settle));
  }

  afterLook(run: () => void): void {
    const asked = this.steps;
    this.driver.hurry();
    this.lookers.push({ ready: () => this.steps > asked && !this.busy, run });
  }

  when(ready: () => boolean, limit: number, run: () => void): void {
    this.closers.add(ready, limit, run);
  }

  private interrupted(): never {
    throw new Max3109Error('BUS_ERROR', 'The chip failed while it was probed. Check its supply and its bus.');
  }

  /** Starting or being rearranged. */
  private get busy(): boolean {
    return !this.driver.steady && !this.driver.error;
  }

  private task<T>(ready: () => boolean, work: () => T, settle: Settle<T>): Waiter {
    const { driver } = this;
    return {
      ready: () => driver.error !== undefined || (driver.steady && ready()),
      run() {
        try {
          if (driver.error) throw driver.error;
          settle.resolve(work());
        } catch (error) {
          settle.reject(explainFault(error));
        }
      },
    };
  }

  private advance(): void {
    for (const port of this.ports.values()) port.arbiter.advance();
    this.run(this.chores);
    this.run(this.triggers);
    this.closers.run(this.clock.now());
  }

  private run(queue: Queue<Waiter>): void {
    // A few at a time, so that a flood of them cannot keep the FIFOs waiting.
    for (let i = 0; i < 4 && queue.first?.ready(); i++) queue.shift()?.run();
  }
}
