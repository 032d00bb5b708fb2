import type { Max3109Error } from '../../common';
import type { Calls, RoleData } from '../client';
import { closedError, Supervised } from './condition';

type RoleOp = 'openRole' | 'callRole' | 'closeRole';

/** A role's view of its port. */
export interface RolePort {
  readonly name: string;
  call<Op extends RoleOp>(op: Op, ...args: Parameters<Calls[Op]>): Promise<ReturnType<Calls[Op]>>;
  /** The service has answered the call that opens a role. */
  opened(): void;
  left(role: number): void;
}

type Events<Data extends RoleData> = {
  /** In order with the port's frames, and held with them during a deploy. */
  event: [Data['event']];
  /** The same events, as soon as they arrive: for keeping `state` current. */
  arrived: [Data['event']];
  status: [Data['status']];
};

/** The client's end of a role. Its condition says whether the service has it; the port has its own. */
export class Role<Data extends RoleData = RoleData> extends Supervised<Events<Data>> {
  /** The last that it announced. */
  status?: Data['status'];
  /** The service has been asked to open it, and has not answered. */
  opening = false;
  /** Calls wait for the role to be opened, which during a deploy is put off. */
  private waiting?: (() => void)[] = [];
  /** It is about to be opened in the service. */
  private due = false;
  private closed?: Promise<void>;

  constructor(
    private readonly port: RolePort,
    private readonly id: number,
    private readonly file: string,
    private readonly settings: Data['settings'],
    private readonly state: () => Data['state'] | undefined,
  ) {
    super();
  }

  get opened(): boolean {
    return !this.waiting;
  }

  async call(request: Data['request']): Promise<Data['reply']> {
    const { waiting } = this;
    if (waiting) await new Promise<void>((resolve) => waiting.push(resolve));
    if (this.closed) throw closedError(`This use of ${this.port.name}`);
    return this.port.call('callRole', this.id, request);
  }

  close(): Promise<void> {
    return (this.closed ??= this.leave());
  }

  /** Opens it in the service as it last was, and once however often that is asked in a row. */
  replay(): void {
    this.due = true;
    // After the chip's other port: the clock is chosen for both, and a role's data can fill a batch by itself.
    queueMicrotask(() => {
      if (!this.due || this.closed) return;
      this.due = false;
      this.opening = true;
      const answered = (error?: Max3109Error) => {
        this.opening = false;
        this.setCondition(error ? 'fault' : 'ready', error);
        this.port.opened();
      };
      this.port.call('openRole', this.id, this.file, this.settings, this.state()).then(() => answered(), answered);
      this.release();
    });
  }

  /** Its port is reopening, and will then open this again. */
  suspend(): void {
    if (this.closed) return;
    this.due = false;
    this.waiting ??= [];
    this.status = undefined;
    this.setCondition('starting');
  }

  announced(status: Data['status']): void {
    this.status = status;
    (this as Role).emit('status', status);
  }

  lost(error: Max3109Error): void {
    this.setCondition('fault', error);
  }

  private release(): void {
    for (const resume of this.waiting ?? []) resume();
    this.waiting = undefined;
  }

  private async leave(): Promise<void> {
    this.release();
    // It can only fail with its port or the service, which has then taken this along.
    await this.port.call('closeRole', this.id).catch(() => undefined);
    // Only now have all its events arrived.
    this.port.left(this.id);
  }
}
