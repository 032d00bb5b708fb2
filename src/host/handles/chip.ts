import type { BusSettings, ChipSettings, PinSettings } from '../../chip';
import type { Max3109Error } from '../../common';
import type { UartSettings } from '../../line/settings';
import { type ChipReport, type Endpoint, type Notice, ServiceClient, type Survey } from '../client';
import { admit } from './admission';
import { closedError, errorFrom, Supervised } from './condition';
import { type ChipHealth, Health } from './health';
import type { Resource, ParentChip } from './resource';
import { busKey, busName, chipName } from './names';
import { Pin } from './pin';
import { Port } from './port';
import type { PortEvent } from './types';

/** One MAX3109, open from construction until `close`. With its ports and pins it is what a new service is brought to. */
export class Chip extends Supervised<{ event: [PortEvent] }> implements Endpoint, ParentChip {
  /** Chips that are closing may hold the bus or the host's lines that a new one needs. */
  private static readonly leaving = new Set<Promise<void>>();

  readonly name: string;
  readonly place: string;
  readonly service: ServiceClient;
  readonly target: number;
  shutDownBy?: Resource;
  private readonly resources = new Set<Resource>();
  private readonly health = new Health();
  /** While it is on hold: what lets each resource go on. */
  private held?: (() => void)[];
  private opened = false;
  private shutDown = false;
  private closed?: Promise<void>;
  private readonly unwatch?: () => void;

  /** `instance` tells simulators apart. `watch` may put it on hold before it opens; what it returns is called at `close`. */
  constructor(
    readonly bus: BusSettings,
    readonly settings: ChipSettings,
    instance = '',
    watch?: (chip: Chip) => () => void,
  ) {
    super();
    this.name = chipName(bus, settings);
    this.place = busKey(bus, instance);
    this.service = ServiceClient.acquire(this.place, busName(bus));
    this.target = this.service.attach(this);
    this.unwatch = watch?.(this);
    this.admitWaiting();
  }

  get simulated(): boolean {
    return this.bus.kind === 'simulator';
  }

  /** If the port that it replaces is among `spares`, it carries on that one's stream. */
  openPort(settings: UartSettings, spares: unknown[] = []): Port {
    const port = new Port(this, settings, spares);
    port.on('event', (event) => this.emit('event', event));
    return this.join(port);
  }

  /** If the output that it replaces is among `spares`, it keeps that one's level. */
  openPin(settings: PinSettings, spares: unknown[] = []): Pin {
    return this.join(new Pin(this, settings, spares));
  }

  /** Until the returned function is called, all that arrives is kept, and what is opened waits for what is closed. */
  hold(): () => void {
    const held = (this.held = [...this.resources].map((resource) => resource.hold()));
    return () => {
      this.held = undefined;
      for (const resume of held) resume();
      this.admitWaiting();
    };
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
    if (this.closed) return this.closed;
    const closed = (this.closed = this.leave());
    Chip.leaving.add(closed);
    void closed.finally(() => Chip.leaving.delete(closed));
    return closed;
  }

  replay(): void {
    if (this.opened) this.service.tell(this.target, 'openChip', this.bus, this.settings, this.shutDown);
  }

  endShutdown(by: Resource): void {
    if (by !== this.shutDownBy || this.closed) return;
    this.shutDownBy = undefined;
    this.shutDown = false;
    this.service.tell(this.target, 'wakeChip');
  }

  notice(notice: Notice): void {
    if (notice.type === 'warning') this.warn(notice.message);
    if (notice.type === 'chip') this.update(notice.report);
  }

  lost(error: Max3109Error): void {
    this.health.carryOver();
    this.setCondition('fault', error);
  }

  left(resource: Resource): void {
    this.resources.delete(resource);
    this.endShutdown(resource);
    this.admitWaiting();
  }

  private update(report: ChipReport): void {
    this.health.update(report);
    this.shutDown = this.shutDownBy !== undefined && report.state === 'shutdown';
    // After a fault it stays one until the chip works.
    if (report.state === 'starting' && this.condition.state === 'fault') return;
    this.setCondition(report.state, errorFrom(report.error));
  }

  private join<T extends Resource>(resource: T): T {
    if (this.closed) throw closedError(this.name);
    this.resources.add(resource);
    this.held?.push(resource.hold());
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
    admit(this.settings, [...this.resources]);
  }

  private async leave(): Promise<void> {
    await Promise.all([...this.resources].map((resource) => resource.close()));
    this.unwatch?.();
    // It can only fail with the service, which has then taken this along.
    if (this.opened) await this.service.call(this.target, 'closeChip').catch(() => undefined);
    this.service.detach(this.target);
    await this.service.release();
  }
}
