import type { BusSettings, ChipSettings, LineSettings, OutputSettings, PinSettings } from '../../chip';
import { Max3109Error } from '../../common';
import type { Calls, Endpoint, PortState, ServiceClient } from '../client';
import { closedError, type Condition, Supervised } from './condition';

const MOST_EARLY_CALLS = 65_536;

/** The part of a chip that a port or a pin takes. */
export interface Part {
  line?: LineSettings;
  pin?: PinSettings;
}

/** A port's or a pin's view of its chip. */
export interface ParentChip {
  readonly name: string;
  readonly bus: BusSettings;
  readonly settings: ChipSettings;
  readonly simulated: boolean;
  readonly wiring?: string;
  readonly service: ServiceClient;
  readonly target: number;
  readonly condition: Condition;
  /** The resource that last asked for a shutdown, which ends when that resource does. */
  shutDownBy?: Resource;
  endShutdown(by: Resource): void;
  simulate(verb: string, ...values: unknown[]): Promise<unknown>;
  /** Has an output set to its safe level that could not be closed in the service. */
  abandonPin(output: OutputSettings): void;
  lastReport(): { uarts: { discardedBytes: number }[] };
  /** The resource is out of the service, for good or to be admitted again. */
  left(resource: Resource): void;
}

/** A chip's view of its ports and pins. */
export interface Resource {
  readonly wanted: Part;
  /** What it has in the service. While it is `leaving`, that may be an earlier part than the one wanted. */
  readonly taken?: Part;
  readonly leaving: boolean;
  readonly closing: boolean;
  admit(): void;
  /** What it collides with is there to stay. */
  refuse(error: Max3109Error): void;
  hold?(held: boolean): void;
  reopen(): Promise<void>;
  close(): Promise<void>;
}

/** A port or a pin. It reaches the service only once its chip has found that it collides with no other. */
export abstract class ChipResource<More extends Record<keyof More, unknown[]>>
  extends Supervised<More>
  implements Resource, Endpoint
{
  taken?: Part;
  protected target?: number;
  private refusal?: Max3109Error;
  /** Calls that were made before the chip had admitted or refused it. */
  private early?: (() => void)[] = [];
  private detaching?: Promise<void>;
  private closed?: Promise<void>;

  constructor(
    protected readonly chip: ParentChip,
    readonly name: string,
    public wanted: Part,
  ) {
    super();
  }

  abstract replay(): void;
  /** Closes it in the service. */
  protected abstract leave(target: number, forGood: boolean): Promise<unknown>;
  abstract notice(notice: Parameters<Endpoint['notice']>[0]): void;

  get admitted(): boolean {
    return this.target !== undefined && !this.leaving;
  }

  get leaving(): boolean {
    return this.detaching !== undefined;
  }

  get simulated(): boolean {
    return this.chip.simulated;
  }

  /** Of a simulated chip. */
  get wiring(): string | undefined {
    return this.chip.wiring;
  }

  /** Works a simulated chip's controls, in order with the other calls. */
  simulate(verb: string, ...values: unknown[]): Promise<unknown> {
    return this.inTurn(() => this.chip.simulate(verb, ...values));
  }

  get closing(): boolean {
    return this.closed !== undefined;
  }

  /** A fault that is not simply its chip's. */
  get ownFault(): Max3109Error | undefined {
    const { state, error } = this.condition;
    return state === 'fault' && error?.message !== this.chip.condition.error?.message ? error : undefined;
  }

  admit(): void {
    const { service } = this.chip;
    this.refusal = undefined;
    this.target = service.attach(this);
    this.taken = this.wanted;
    this.setCondition(service.failure ? 'fault' : 'starting', service.failure);
    this.replay();
    this.decided();
  }

  refuse(error: Max3109Error): void {
    this.refusal = error;
    this.setCondition('fault', error);
    this.decided();
  }

  lost(error: Max3109Error): void {
    this.setCondition('fault', error);
  }

  /** Leaves the service, and is admitted again as it is then wanted. Calls wait meanwhile, and listeners stay. */
  reopen(): Promise<void> {
    if (this.closed) return this.closed;
    this.early ??= [];
    this.setCondition('starting');
    return this.detach(false);
  }

  close(): Promise<void> {
    if (this.closed) return this.closed;
    this.closed = this.detach(true);
    this.decided();
    return this.closed;
  }

  /** What the service says of one that is reopening no longer holds. */
  protected override setCondition(state: PortState, error?: Max3109Error): void {
    if (!this.leaving || this.closing) super.setCondition(state, error);
  }

  /** Runs `start` at once, or as soon as the chip has made up its mind. The order of calls is kept. */
  protected inTurn<T>(start: () => Promise<T>): Promise<T> {
    const { early } = this;
    if (!early) return start();
    if (early.length >= MOST_EARLY_CALLS) {
      const message = `${MOST_EARLY_CALLS} messages are waiting for ${this.name} to open. Send them less often.`;
      return Promise.reject(new Max3109Error('BUSY', message));
    }
    return new Promise((resolve) => early.push(() => resolve(start())));
  }

  protected call<Op extends keyof Calls>(op: Op, ...args: Parameters<Calls[Op]>): Promise<ReturnType<Calls[Op]>> {
    if (this.target === undefined || this.closing) return Promise.reject(this.refusal ?? closedError(this.name));
    return this.chip.service.call(this.target, op, ...args);
  }

  protected tell<Op extends keyof Calls>(op: Op, ...args: Parameters<Calls[Op]>): void {
    if (this.target !== undefined) this.chip.service.tell(this.target, op, ...args);
  }

  private decided(): void {
    const { early = [] } = this;
    this.early = undefined;
    for (const start of early) start();
  }

  private detach(forGood: boolean): Promise<void> {
    const { target, chip } = this;
    // It can only fail with the service, which has then taken this along.
    const leave = async () => target !== undefined && this.leave(target, forGood).catch(() => undefined);
    return (this.detaching ??= leave().then(() => {
      if (target !== undefined) chip.service.detach(target);
      this.target = this.taken = this.detaching = undefined;
      if (this.closing) this.condition = { state: 'stopped', error: closedError(this.name) };
      chip.left(this);
    }));
  }
}
