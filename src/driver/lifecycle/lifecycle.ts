import type { Hardware } from '../../bus/hardware';
import { readNow, type RegisterBus } from '../../bus/register-bus';
import type { Clock, IrqLine } from '../../bus/transport';
import type { ChipSettings } from '../../chip';
import { LSRIntEn } from '../../chip/registers';
import { Max3109Error } from '../../common';
import { Channel } from '../channel';
import { Findings } from '../findings';
import { PollCycle } from '../poll/poll-cycle';
import { type Link, type Procedure, sleep } from '../types';
import { Configurator } from './configurator';
import { Connection } from './connection';
import { chipReset, explainFault } from './faults';
import { hasJustReset, identify, measureCost, RESET_MS, resetChip } from './start-up';

/** `starting` leads to `ready`. From either, a failure leads to `fault`, which lasts until a new start has succeeded. */
export type ChipState = 'starting' | 'ready' | 'fault' | 'shutdown';

export interface ChipListener {
  changed(): void;
  warn(message: string): void;
}

/** A chip that had worked for this long is tried again at once after a fault; otherwise after `retryMs`. */
const PROVEN_MS = 1000;
const QUICK_RETRY_MS = 10;
/** A chip is reset after it has failed to answer this often in a row, and again every `RESET_EVERY` tries. */
const RESET_AFTER = 3;
const RESET_EVERY = 20;

/**
 * One MAX3109 through its life: start, work, fault, and start again. It has no timer and never waits: call `step`
 * at `wakeAt`, when the IRQ line falls, and after any other call. Listeners must not call what touches the bus.
 */
export class Lifecycle {
  state: ChipState = 'starting';
  error?: Max3109Error;
  revision?: number;
  /** Unannounced resets found. */
  resets = 0;
  private readonly findings = new Findings();
  protected readonly channels = [new Channel(0, this.findings), new Channel(1, this.findings)];
  private readonly connection: Connection;
  protected readonly configurator: Configurator;
  protected working?: { link: Link; poll: PollCycle };
  private task?: Procedure;
  private taskAt = 0;
  private signalled = false;
  /** What is wanted has changed since the chip was last configured. */
  protected dirty = false;
  private sentinelPlanted = false;
  private staysDown = false;
  private unanswered = 0;
  private readySince = Infinity;

  constructor(
    protected readonly settings: ChipSettings,
    hardware: Hardware,
    protected readonly clock: Clock,
    private readonly listener: ChipListener,
  ) {
    this.connection = new Connection(settings, hardware, (message) => listener.warn(message));
    this.configurator = new Configurator(settings, this.channels);
    this.task = this.bringUp(0);
  }

  get wakeAt(): number {
    if (this.task) return this.taskAt;
    return this.dirty && this.working ? 0 : (this.working?.poll.wakeAt ?? Infinity);
  }

  get spins(): boolean {
    return this.working?.poll.spins ?? false;
  }

  get irqLine(): IrqLine | undefined {
    return this.connection.irq?.line;
  }

  get interruptsWork(): boolean {
    return this.connection.irq?.trusted ?? false;
  }

  get referenceHz(): number | undefined {
    return this.configurator.plan?.referenceHz;
  }

  get byteMs(): number | undefined {
    return this.working?.link.cost.byteMs;
  }

  /** Ready, and everything wanted has been set up or refused. */
  get steady(): boolean {
    return this.state === 'ready' && !this.task && !this.dirty;
  }

  step(): void {
    try {
      this.signalled = this.connection.irq?.check() ?? false;
      if (!this.task && this.dirty && this.working)
        this.task = this.configure(this.working.link, this.working.poll, false);
      if (!this.task) return this.working?.poll.run(this.signalled);
      const next = this.task.next();
      if (!next.done) return void (this.taskAt = next.value);
      this.task = undefined;
      this.announce();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Makes the next step read every register that a report depends on. */
  hurry(): void {
    this.working?.poll.hurry();
  }

  /** Throws if the chip may not be shut down. */
  checkShutdown(): void {
    const rs485 = this.channels.find(({ uart }) => uart?.wanted.rs485)?.uart;
    if (rs485) {
      throw new Max3109Error(
        'CONFLICT',
        `shutdown is refused while UART${rs485.index} has rs485 on: RTS goes high in shutdown, ` +
          'which turns the RS-485 driver on and blocks the bus. Use sleep instead.',
      );
    }
    if (!this.connection.reset) {
      throw new Max3109Error(
        'NO_RESET_LINE',
        "shutdown needs the chip's RST pin. Wire it and set resetLine, or use sleep.",
      );
    }
  }

  shutDown(): void {
    this.checkShutdown();
    this.onBus(() => {
      for (const { running } of this.channels) if (running) this.working?.poll.drain(running);
      this.connection.reset?.drive(false);
    });
    this.task = undefined;
    this.haltForShutdown();
  }

  /** Before the first step: an earlier service had shut the chip down, so this one only takes hold of its RST pin. */
  stayShutDown(): void {
    this.staysDown = true;
  }

  wakeUp(): void {
    this.staysDown = false;
    if (this.state !== 'shutdown') return;
    this.task = this.bringUp(0);
    this.taskAt = 0;
    this.state = 'starting';
    this.error = undefined;
    this.announce();
  }

  close(): void {
    this.task = this.working = undefined;
    this.connection.close();
  }

  /** Tries `work` once on a chip that is starting or in a fault. It may well not answer, and then nothing can be done. */
  protected lastTry(work: (bus: RegisterBus) => void): void {
    if (this.staysDown || this.state === 'shutdown') return;
    try {
      const bus = this.connection.open();
      identify(bus);
      work(bus);
    } catch (error) {
      this.connection.failed(error);
    }
  }

  protected onBus<T>(work: (link: Link) => T): T {
    if (!this.working) throw this.error ?? new Max3109Error('NOT_READY', 'The chip is still starting.');
    try {
      return work(this.working.link);
    } catch (error) {
      throw this.fail(error);
    }
  }

  /** Gives the chip to `work`, which may leave it in any state, and then starts it anew. */
  protected lend(work: (link: Link) => Procedure): void {
    const link = this.onBus((link) => link);
    const start = this.bringUp(0);
    this.working = undefined;
    this.sentinelPlanted = false;
    this.taskAt = 0;
    this.task = (function* () {
      yield* work(link);
      yield* start;
    })();
  }

  /** A healthy chip is not reset, only cleared of what an earlier owner may have left. */
  private *bringUp(afterMs: number): Procedure {
    const { clock, connection, channels } = this;
    yield* sleep(clock, afterMs);
    const bus = connection.open();
    if (this.staysDown) {
      connection.reset?.drive(false);
      return this.haltForShutdown();
    }
    if (connection.reset) {
      connection.reset.drive(true);
      yield* sleep(clock, RESET_MS);
    }
    if (this.unanswered % RESET_EVERY === RESET_AFTER) yield* resetChip(bus, connection.reset, clock);
    this.revision = identify(bus);
    this.unanswered = 0;
    if (this.sentinelPlanted && readNow(bus, 0, LSRIntEn.address) === LSRIntEn.reset) this.resets++;
    this.sentinelPlanted = false;
    for (const { registers } of channels) registers.plantSentinel(bus);
    bus.run();
    this.sentinelPlanted = true;
    for (const { registers } of channels) registers.releaseLeftDriver(bus);
    bus.run();
    const link = { bus, clock, cost: yield* measureCost(bus, clock) };
    for (const { registers, bank } of channels) {
      bank.adopt(link);
      registers.park(bus);
      bus.run();
      yield 0;
    }
    const poll = new PollCycle(link, this.settings, channels, connection.irq);
    yield* this.configure(link, poll, true);
    this.working = { link, poll };
    this.state = 'ready';
    this.error = undefined;
    this.readySince = clock.now();
  }

  private *configure(link: Link, poll: PollCycle, fresh: boolean): Procedure {
    this.dirty = false;
    yield* this.configurator.configure(link, poll, fresh, () => poll.run(this.signalled));
    this.channels[0].registers.runVerified(link.bus);
    this.connection.irq?.restart();
    poll.hurry();
  }

  protected fail(cause: unknown): Max3109Error {
    let error = explainFault(cause);
    if (error.code === 'NO_CHIP' && this.working && hasJustReset(this.working.link)) error = chipReset();
    const proven = this.clock.now() - this.readySince >= PROVEN_MS;
    if (error.code === 'NO_CHIP') this.unanswered++;
    this.connection.failed(cause);
    this.task = this.bringUp(proven ? QUICK_RETRY_MS : this.settings.retryMs);
    this.taskAt = 0;
    this.halt('fault', error);
    return error;
  }

  private haltForShutdown(): void {
    this.sentinelPlanted = false;
    this.halt('shutdown', new Max3109Error('SHUTDOWN', 'The chip is shut down. Send {"shutdown": false} to wake it.'));
  }

  private halt(state: ChipState, error: Max3109Error): void {
    this.working = undefined;
    this.readySince = Infinity;
    this.state = state;
    this.error = error;
    for (const { uart, bank } of this.channels) {
      uart?.stop(error);
      bank.stop();
    }
    this.announce();
  }

  private announce(): void {
    this.listener.changed();
    for (const { uart, bank } of this.channels) {
      uart?.listener.changed();
      for (const pin of bank.pins) pin.listener.changed();
    }
  }
}
