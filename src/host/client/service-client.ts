import { guarded, Max3109Error } from '../../common';
import type { Addressed, Calls, Command, Notice } from '../protocol';
import { type ProcessListener, ServiceProcess } from './service-process';

/** A chip, port or pin on this side of the channel. */
export interface Endpoint {
  /** Opens it in a new service, as it last was. Called in the order of attaching. */
  replay(): void;
  notice(notice: Exclude<Notice, { type: 'reply' }>): void;
  /** The service has gone, and another is on its way. */
  lost(error: Max3109Error): void;
}

/** Calls that may wait for an answer at one time, on a whole bus. */
const MOST_CALLS = 200_000;
/** The pause before a new service: short at first, longer if it keeps failing. */
const RESTART_MS = [50, 250, 1000];
const PROVEN_MS = 5000;

type Launched = Pick<ServiceProcess, 'pid' | 'send' | 'stop'>;

interface Pending {
  resolve(value: never): void;
  reject(error: Max3109Error): void;
}

/** The way to one bus's service. It starts the process for its first user, replaces it if it dies, and ends it. */
export class ServiceClient {
  /** Starts a service. The seeded simulation puts one here that runs in virtual time. */
  static launch = (name: string, listener: ProcessListener): Launched => new ServiceProcess(name, listener);
  private static readonly byBus = new Map<string, ServiceClient>();

  /** Services that had to be replaced. */
  restarts = 0;
  private readonly endpoints = new Map<number, Endpoint>();
  private readonly pending = new Map<number, Pending>();
  private process?: Launched;
  private outage?: Max3109Error;
  private restartTimer?: NodeJS.Timeout;
  /** Set once the last user has gone: called when the process has too. */
  private stopped?: () => void;
  private users = 0;
  private lastId = 0;
  private failures = 0;

  /** `key` tells buses apart: all who give the same one share a process. Each must `release` it. */
  static acquire(key: string, name: string): ServiceClient {
    const client = this.byBus.get(key) ?? new ServiceClient(key, name);
    this.byBus.set(key, client);
    if (client.users++ === 0) client.start();
    return client;
  }

  private constructor(
    private readonly key: string,
    private readonly name: string,
  ) {}

  get pid(): number | undefined {
    return this.process?.pid;
  }

  /** The id that the next call will have. */
  get nextId(): number {
    return this.lastId + 1;
  }

  /** Resolves when the process has gone, if this was its last user. */
  async release(): Promise<void> {
    if (--this.users > 0) return;
    clearTimeout(this.restartTimer);
    // Its chips are closed by now, so a newcomer need not wait for this process to go.
    ServiceClient.byBus.delete(this.key);
    const { process } = this;
    if (!process) return;
    await new Promise<void>((resolve) => {
      this.stopped = resolve;
      process.stop();
    });
  }

  /** Gives the endpoint's number. It opens itself through `replay`, which it calls the first time. */
  attach(endpoint: Endpoint): number {
    this.endpoints.set(++this.lastId, endpoint);
    return this.lastId;
  }

  detach(target: number): void {
    this.endpoints.delete(target);
  }

  /** Why calls fail at present. */
  get failure(): Max3109Error | undefined {
    return this.outage;
  }

  /** A command without an answer. While no service runs it is dropped, and `replay` makes up for it. */
  tell<Op extends keyof Calls>(target: number, op: Op, ...args: Parameters<Calls[Op]>): void {
    if (!this.stopped) this.process?.send({ op, id: 0, target, args } as Command);
  }

  /** Never repeated: if the service dies meanwhile, the call fails. */
  call<Op extends keyof Calls>(target: number, op: Op, ...args: Parameters<Calls[Op]>): Promise<ReturnType<Calls[Op]>> {
    return new Promise((resolve, reject) => {
      const id = ++this.lastId;
      if (!this.process || this.stopped) throw this.outage ?? new Max3109Error('CLOSED', `${this.name} is closing.`);
      if (this.pending.size >= MOST_CALLS && !op.startsWith('close')) {
        throw new Max3109Error('BUSY', `${MOST_CALLS} messages are waiting on ${this.name}. Send them less often.`);
      }
      this.pending.set(id, { resolve, reject });
      this.process.send({ op, id, target, args } as Command);
    });
  }

  private start(): void {
    const startedAt = performance.now();
    this.outage = undefined;
    this.process = ServiceClient.launch(this.name, {
      notices: (batch) => this.route(batch),
      ended: (cause) => this.ended(cause, performance.now() - startedAt),
    });
    for (const endpoint of this.endpoints.values()) endpoint.replay();
  }

  private route(batch: Addressed[]): void {
    for (const [target, notice] of batch) {
      if (notice.type !== 'reply') {
        guarded(() => this.endpoints.get(target)?.notice(notice));
        continue;
      }
      const call = this.pending.get(notice.id);
      this.pending.delete(notice.id);
      if (notice.error) call?.reject(new Max3109Error(notice.error.code, notice.error.message));
      else call?.resolve(notice.value as never);
    }
  }

  private ended(cause: string, ranMs: number): void {
    this.process = undefined;
    const error = new Max3109Error(
      'SERVICE_LOST',
      `The service process of ${this.name} ${cause}. It is being restarted; ` +
        'if this repeats, check the memory and the load of the host.',
    );
    const inFlight = new Max3109Error(error.code, `${error.message} Part or all of this message may have left.`);
    for (const call of this.pending.values()) call.reject(inFlight);
    this.pending.clear();
    if (this.stopped) return this.stopped();
    this.outage = error;
    this.restarts++;
    this.failures = ranMs > PROVEN_MS ? 0 : Math.min(this.failures + 1, RESTART_MS.length - 1);
    this.restartTimer = setTimeout(() => this.start(), RESTART_MS[this.failures]);
    for (const endpoint of [...this.endpoints.values()]) guarded(() => endpoint.lost(error));
  }
}
