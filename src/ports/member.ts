import type { ChipSettings, LineSettings, PinSettings } from '../chip';
import type { Max3109Error } from '../common';
import type { Calls, Endpoint, ServiceClient } from '../service/client';
import { closedError, Supervised } from './condition';

/** The part of a chip that a port or a pin takes. */
export interface Claim {
  line?: LineSettings;
  pin?: PinSettings;
}

/** A member's view of its chip. */
export interface Membership {
  readonly name: string;
  readonly settings: ChipSettings;
  readonly service: ServiceClient;
  readonly target: number;
  left(member: Claimant): void;
}

/** A chip's view of its members. */
export interface Claimant {
  readonly claim: Claim;
  readonly admitted: boolean;
  readonly closing: boolean;
  admit(): void;
  /** `aloud`: what it collides with is there to stay, so it is a fault. */
  refuse(error: Max3109Error, aloud: boolean): void;
  close(): Promise<void>;
}

/** A port or a pin. It reaches the service only once its chip has found that it collides with no other. */
export abstract class Member<More extends Record<keyof More, unknown[]>>
  extends Supervised<More>
  implements Claimant, Endpoint
{
  protected target?: number;
  private refusal?: Max3109Error;
  private closed?: Promise<void>;

  constructor(
    protected readonly chip: Membership,
    readonly name: string,
    readonly claim: Claim,
    private readonly closeCall: 'closePort' | 'closePin',
  ) {
    super();
  }

  abstract replay(): void;
  abstract notice(notice: Parameters<Endpoint['notice']>[0]): void;

  get admitted(): boolean {
    return this.target !== undefined;
  }

  get closing(): boolean {
    return this.closed !== undefined;
  }

  admit(): void {
    const { service } = this.chip;
    this.refusal = undefined;
    this.target = service.attach(this);
    this.setCondition(service.failure ? 'fault' : 'starting', service.failure);
    this.replay();
  }

  refuse(error: Max3109Error, aloud: boolean): void {
    this.refusal = error;
    if (aloud) this.setCondition('fault', error);
  }

  lost(error: Max3109Error): void {
    this.setCondition('fault', error);
  }

  close(): Promise<void> {
    return (this.closed ??= this.leave());
  }

  protected call<Op extends keyof Calls>(op: Op, ...args: Parameters<Calls[Op]>): Promise<ReturnType<Calls[Op]>> {
    if (this.target === undefined || this.closing) return Promise.reject(this.refusal ?? closedError(this.name));
    return this.chip.service.call(this.target, op, ...args);
  }

  protected tell<Op extends keyof Calls>(op: Op, ...args: Parameters<Calls[Op]>): void {
    if (this.target !== undefined) this.chip.service.tell(this.target, op, ...args);
  }

  private async leave(): Promise<void> {
    const { target, chip } = this;
    if (target !== undefined) {
      // It can only fail with the service, which has then taken this along.
      await chip.service.call(target, this.closeCall).catch(() => undefined);
      chip.service.detach(target);
    }
    this.condition = { state: 'stopped', error: closedError(this.name) };
    chip.left(this);
  }
}
