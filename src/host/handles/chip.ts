import { isDeepStrictEqual } from 'node:util';
import { type BusSettings, checkSharing, type ChipSettings, type OutputSettings } from '../../chip';
import { errorOf, Max3109Error } from '../../common';
import type { UartSettings } from '../../line/settings';
import { needsChip } from '../../serial/settings';
import { type ChipReport, type Endpoint, type Notice, ServiceClient, type Survey } from '../client';
import { closedError, errorFrom, Supervised } from './condition';
import { type ChipHealth, Health } from './health';
import type { ParentChip, Part, Resource } from './resource';
import { busKey, busName, chipName } from './names';
import { type DeployedPin, Pin } from './pin';
import { Port } from './port';
import type { PortEvent } from './types';

/** How long a chip that is closing waits for a new service to clear up after a dead one. */
const CLEAR_UP_MS = 5000;

/**
 * One MAX3109, or a serial port in its place, open from construction until `close`. With its ports and pins it is what
 * a new service is brought to.
 */
export class Chip extends Supervised<{ event: [PortEvent] }> implements Endpoint, ParentChip {
  /** Chips that are closing may hold the bus or the host's lines that a new one needs. */
  private static readonly leaving = new Set<Promise<unknown>>();

  readonly name: string;
  readonly service: ServiceClient;
  readonly target: number;
  shutDownBy?: Resource;
  private readonly resources = new Set<Resource>();
  private health = new Health();
  private opened = false;
  private shutDown = false;
  /** Outputs that no service has yet set to their safe levels. */
  private readonly abandoned = new Set<OutputSettings>();
  /** A service died while the chip worked, and no other has started it since. It may have left an RS-485 driver on. */
  private orphaned = false;
  private started?: () => void;
  private lastLeave?: Promise<unknown>;
  private closed?: Promise<void>;

  /** `instance` tells simulators apart. One that is `held` opens when its hold ends. */
  constructor(
    public bus: BusSettings,
    public settings: ChipSettings,
    instance = '',
    private held = false,
  ) {
    super();
    this.name = chipName(bus, settings);
    this.service = ServiceClient.acquire(busKey(bus, instance), busName(bus));
    this.target = this.service.attach(this);
    this.admitWaiting();
  }

  /** What `update` cannot change. */
  static identityOf(bus: BusSettings, settings: ChipSettings, instance: string): unknown[] {
    return [busKey(bus, instance), chipName(bus, settings)];
  }

  get simulated(): boolean {
    return this.bus.kind === 'simulator';
  }

  get wiring(): string | undefined {
    return this.simulated ? this.bus.wiring : undefined;
  }

  openPort(settings: UartSettings): Port {
    const port = new Port(this, settings);
    port.on('event', (event) => this.emit('event', event));
    return this.join(port);
  }

  openPin(settings: DeployedPin): Pin {
    if (this.bus.path)
      throw new Max3109Error('NEEDS_CHIP', needsChip(`pin is ${settings.pin}`, 'Open the chip by its bus.'));
    return this.join(new Pin(this, settings));
  }

  /** Other settings reopen it in the service, with its ports and pins. */
  update({ bus, chip }: { bus: BusSettings; chip: ChipSettings }): void {
    if (isDeepStrictEqual([bus, chip], [this.bus, this.settings])) return;
    this.bus = bus;
    this.settings = chip;
    this.health = new Health();
    this.setCondition('starting');
    void this.leave((resource) => resource.reopen()).then(() => this.admitWaiting());
  }

  /** While it is held its ports keep all that arrives, and what is opened waits, so that what is closed goes first. */
  hold(held: boolean): void {
    this.held = held;
    for (const resource of this.resources) resource.hold?.(held);
    this.admitWaiting();
  }

  /** Fresh figures, or the last ones while the service is away. Never rejects. */
  async report(): Promise<ChipHealth> {
    await this.service.call(this.target, 'report').then(
      (report) => this.health.update(report),
      () => undefined,
    );
    return this.lastReport();
  }

  lastReport(): ChipHealth {
    const ports = [...this.resources].filter(
      (resource): resource is Port => resource instanceof Port && resource.admitted,
    );
    return this.health.describe(this.condition, this.service.restarts, ports);
  }

  /** Probes a chip that has nothing open. Only if it is `crossWired` does that move any pin. */
  survey(crossWired: boolean): Promise<Survey> {
    return this.service.call(this.target, 'survey', crossWired);
  }

  /** Works a simulated chip's controls. */
  simulate(verb: string, ...values: unknown[]): Promise<unknown> {
    return this.service.call(this.target, 'simulate', verb, values);
  }

  close(): Promise<void> {
    return (this.closed ??= this.leave((resource) => resource.close()).then(() => {
      this.service.detach(this.target);
      return this.service.release();
    }));
  }

  replay(): void {
    if (!this.opened) return;
    this.service.tell(this.target, 'openChip', this.bus, this.settings, this.shutDown);
    for (const output of this.abandoned) this.abandonPin(output);
  }

  abandonPin(output: OutputSettings): void {
    this.abandoned.add(output);
    if (!this.opened) return;
    // A service that finds the chip in a fault keeps the level until the chip answers.
    this.service.call(this.target, 'abandonPin', output).then(
      () => this.abandoned.delete(output),
      ({ code }: Max3109Error) => code === 'SERVICE_LOST' || this.abandoned.delete(output),
    );
  }

  endShutdown(by: Resource): void {
    if (by !== this.shutDownBy || this.closed) return;
    this.shutDownBy = undefined;
    this.shutDown = false;
    this.service.tell(this.target, 'wakeChip');
  }

  notice(notice: Notice): void {
    if (notice.type === 'warning') this.warn(notice.message);
    if (notice.type === 'chip' && (this.opened || this.closed)) this.reported(notice.report);
  }

  lost(error: Max3109Error): void {
    this.orphaned ||= this.condition.state === 'ready';
    this.health.carryOver();
    this.setCondition('fault', error);
  }

  left(resource: Resource): void {
    if (resource.closing) this.resources.delete(resource);
    this.endShutdown(resource);
    this.admitWaiting();
  }

  private reported(report: ChipReport): void {
    this.health.update(report);
    this.shutDown = this.shutDownBy !== undefined && report.state === 'shutdown';
    if (report.state !== 'starting') {
      this.orphaned = false;
      this.started?.();
    }
    // After a fault it stays one until the chip works.
    if (report.state === 'starting' && this.condition.state === 'fault') return;
    this.setCondition(report.state, errorFrom(report.error));
  }

  private join<T extends Resource>(resource: T): T {
    if (this.closed) throw closedError(this.name);
    this.resources.add(resource);
    resource.hold?.(this.held);
    this.admitWaiting();
    return resource;
  }

  private admitWaiting(): void {
    if (this.held || this.closed) return;
    if (!this.opened) {
      if (Chip.leaving.size) return void Promise.race(Chip.leaving).finally(() => this.admitWaiting());
      this.opened = true;
      this.replay();
    }
    for (const resource of this.resources)
      if (!resource.taken && !resource.leaving && !resource.closing) this.admit(resource);
  }

  /** Admits a resource that collides with none, and refuses one that collides with one that stays. Otherwise it waits. */
  private admit(resource: Resource): void {
    const problemsBeside = (others: Resource[]) => {
      const parts: Part[] = [...others.flatMap(({ taken }) => taken ?? []), resource.wanted];
      return checkSharing(
        this.settings,
        parts.flatMap(({ line }) => line ?? []),
        parts.flatMap(({ pin }) => pin ?? []),
        this.bus.path,
      );
    };
    const all = [...this.resources];
    const problems = problemsBeside(all.filter(({ leaving }) => !leaving));
    // The clock is chosen for both UARTs at once, and not for a rate that is on its way out.
    const awaitsClock = resource.wanted.line && all.some(({ leaving, taken }) => leaving && taken?.line);
    if (problems.length) resource.refuse(errorOf(problems));
    else if (!awaitsClock && !problemsBeside(all).length) resource.admit();
  }

  /** Takes the chip out of the service, after `part` has done so for each port and pin. */
  private leave(part: (resource: Resource) => Promise<void>): Promise<unknown> {
    const { opened } = this;
    this.opened = false;
    const left: Promise<unknown> = Promise.all([this.lastLeave, ...[...this.resources].map(part)])
      .then(() => (opened ? this.closeInService() : undefined))
      .then(() => (this.closed && (this.orphaned || this.abandoned.size) ? this.clearUp() : undefined))
      .finally(() => Chip.leaving.delete(left));
    Chip.leaving.add(left);
    return (this.lastLeave = left);
  }

  /** Has the chip started once more, which sets the safe levels and turns off an RS-485 driver that was left on. */
  private async clearUp(): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    this.opened = true;
    await new Promise<void>((resolve) => {
      this.started = resolve;
      timer = setTimeout(resolve, CLEAR_UP_MS);
      this.replay();
    });
    clearTimeout(timer);
    this.opened = false;
    await this.closeInService();
  }

  /** It can only fail with the service, which has then taken the chip along. */
  private closeInService(): Promise<void> {
    return this.service.call(this.target, 'closeChip', this.closed !== undefined).catch(() => undefined);
  }
}
