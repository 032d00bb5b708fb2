import { createRequire } from 'node:module';
import { Max3109Error } from '../../common';
import type { Settle } from '../../line/exchange';
import type { PortSession } from '../../line/port-session';
import type { Job } from '../../line/scheduler';
import type { Notice, RoleData } from '../protocol';
import type { OpenRole, Role } from './role';

export interface RoleHost {
  readonly port: PortSession;
  add(job: Job): void;
  withdraw(isOwned: (call: number) => boolean, reason: Max3109Error): void;
}

/** A role is loaded at first use, so that a service pays no memory for those that it does not play. */
const load = createRequire(__filename);

/** A role's jobs are numbered below zero, apart from the client's calls, each role in a range of its own. */
const CALLS_PER_ROLE = 2 ** 24;

/** The roles that are open on one port, by the number that the client gave each. */
export class PortRoles {
  private readonly roles = new Map<number, Role>();
  /** A job has come since the scheduler last had its turn. */
  private added = false;

  constructor(
    private readonly host: RoleHost,
    private readonly post: (notice: Notice) => void,
  ) {}

  open(id: number, file: string, settings: unknown, state: unknown): void {
    const { port } = this.host;
    let calls = 0;
    const role = (load(file) as { open: OpenRole<RoleData> }).open(
      {
        port,
        nextCall: () => -(id * CALLS_PER_ROLE + (calls++ % CALLS_PER_ROLE)),
        add: (job) => {
          this.host.add('message' in job ? { ...job, message: { ...job.message, call: job.call } } : job);
          this.added = true;
        },
        emit: (event, bytes = 0) => port.inbox.offer({ type: 'role', role: id, event, size: bytes }),
        announce: (status) => this.post({ type: 'role-status', role: id, status }),
      },
      settings,
      state,
    );
    this.roles.set(id, role);
    port.watchers = [...port.watchers, role];
  }

  call(id: number, request: unknown, settle: Settle<unknown>): void {
    const role = this.roles.get(id);
    if (!role?.call) throw new Max3109Error('CLOSED', 'It has been closed.');
    role.call(request, settle);
  }

  close(id: number): void {
    const { port } = this.host;
    const role = this.roles.get(id);
    if (!role) return;
    this.roles.delete(id);
    port.watchers = port.watchers.filter((watcher) => watcher !== role);
    role.close?.();
    // The format that it wanted for the line ends with it.
    this.added = true;
    const reason = new Max3109Error('ABORTED', 'The node that asked for this has been closed.');
    this.host.withdraw((call) => Math.floor(-call / CALLS_PER_ROLE) === id, reason);
  }

  closeAll(): void {
    for (const id of [...this.roles.keys()]) this.close(id);
  }

  get wakeAt(): number {
    let at = this.added ? 0 : Infinity;
    if (this.roles.size) for (const role of this.roles.values()) at = Math.min(at, role.wakeAt ?? Infinity);
    return at;
  }

  step(): void {
    if (this.roles.size) for (const role of this.roles.values()) role.step?.();
    if (!this.added) return;
    this.added = false;
    this.host.port.scheduler.advance();
  }

  forEachFd(visit: (fd: number, events: number) => void): void {
    if (this.roles.size) for (const role of this.roles.values()) role.forEachFd?.(visit);
  }
}
