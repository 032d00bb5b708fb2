import { type BusSettings, checkSharing, type ChipSettings, type PinSettings } from '../chip';
import { errorOf, type Max3109Error } from '../common';
import type { UartSettings } from '../settings';
import { type ChipReport, type Endpoint, type Notice, ServiceClient, type Survey } from '../service/client';
import { closedError, errorFrom, Supervised } from './condition';
import { type ChipHealth, Health } from './health';
import type { Claimant, Membership } from './member';
import { busKey, busName, chipName } from './names';
import { Pin } from './pin';
import { Port } from './port';
import type { PortEvent } from './types';

/** One MAX3109, open from construction until `close`. */
export class Chip extends Supervised<{ event: [PortEvent] }> implements Endpoint, Membership {
  readonly name: string;
  readonly service: ServiceClient;
  readonly target: number;
  private readonly members = new Set<Claimant>();
  private readonly health = new Health();
  private closed?: Promise<void>;

  /** `instance` tells simulators apart. */
  constructor(
    readonly bus: BusSettings,
    readonly settings: ChipSettings,
    instance = '',
  ) {
    super();
    this.name = chipName(bus, settings);
    this.service = ServiceClient.acquire(busKey(bus, instance), busName(bus));
    this.target = this.service.attach(this);
    this.replay();
  }

  openPort(settings: UartSettings): Port {
    const port = new Port(this, settings);
    port.on('event', (event) => this.emit('event', event));
    return this.join(port);
  }

  openPin(settings: PinSettings): Pin {
    return this.join(new Pin(this, settings));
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
    const ports = [...this.members].filter((member): member is Port => member instanceof Port && member.admitted);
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
    return (this.closed ??= this.leave());
  }

  replay(): void {
    this.service.tell(this.target, 'openChip', this.bus, this.settings);
  }

  notice(notice: Notice): void {
    if (notice.type === 'warning') this.warn(notice.message);
    if (notice.type === 'chip') this.update(notice.report);
  }

  lost(error: Max3109Error): void {
    this.health.carryOver();
    this.setCondition('fault', error);
  }

  left(member: Claimant): void {
    this.members.delete(member);
    this.admitWaiting(true);
  }

  private update(report: ChipReport): void {
    this.health.update(report);
    // After a fault it stays one until the chip works.
    if (report.state === 'starting' && this.condition.state === 'fault') return;
    this.setCondition(report.state, errorFrom(report.error));
  }

  private join<T extends Claimant>(member: T): T {
    if (this.closed) throw closedError(this.name);
    this.members.add(member);
    this.admitWaiting(false);
    // What it collides with may be on its way out in the same deploy.
    if (!member.admitted) setImmediate(() => this.admitWaiting(true));
    return member;
  }

  private admitWaiting(aloud: boolean): void {
    const problemsOf = (members: Claimant[]) =>
      checkSharing(
        this.settings,
        members.flatMap(({ claim }) => claim.line ?? []),
        members.flatMap(({ claim }) => claim.pin ?? []),
      );
    for (const member of this.members) {
      if (member.admitted || member.closing) continue;
      const others = [...this.members].filter(({ admitted }) => admitted);
      const problems = problemsOf([...others, member]);
      const lasting = problemsOf([...others.filter(({ closing }) => !closing), member]).length > 0;
      if (problems.length) member.refuse(errorOf(problems), aloud && lasting);
      else member.admit();
    }
  }

  private async leave(): Promise<void> {
    await Promise.all([...this.members].map((member) => member.close()));
    // It can only fail with the service, which has then taken this along.
    await this.service.call(this.target, 'closeChip').catch(() => undefined);
    this.service.detach(this.target);
    await this.service.release();
  }
}
