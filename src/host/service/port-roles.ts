import { createRequire } from 'node:module';
import { Max3109Error } from '../../common';
import type { Line } from '../../line/line';
import type { Settle, Turn } from '../../line/turn';
import type { Notice, RoleData } from '../protocol';
import type { ModuleCall, OpenRole, Role } from './role';

export interface RoleHost {
  readonly line: Line;
  add(call: number, turn: Turn): void;
  withdraw(isOwned: (call: number) => boolean, reason: Max3109Error): void;
}

/** A role is loaded at first use, so that a service pays no memory for those that it does not play. */
const load = createRequire(__filename);

/** The roles that are open on one port, by the number that the client gave each. */
export class PortRoles {
  private readonly roles = new Map<number, Role>();
  /** A turn has come since the arbiter last looked. */
  private added = false;

  constructor(
    private readonly host: RoleHost,
    private readonly post: (notice: Notice) => void,
  ) {}

  open(id: number, file: string, settings: unknown, state: unknown): void {
    const { line: port } = this.host;
    const role = (load(file) as { open: OpenRole<RoleData> }).open(
      {
        port,
        // A role's turns are numbered below zero, apart from the client's calls.
        add: (turn) => {
          this.host.add(-id, turn);
          this.added = true;
        },
        emit: (event, bytes = 0) => port.inbox.offer({ type: 'role', role: id, event, size: bytes }),
        announce: (status) => this.post({ type: 'role-status', role: id, status }),
      },
      settings,
      state,
    );
    this.roles.set(id, role);
    port.router.subscribe(role);
  }

  call(id: number, request: unknown, settle: Settle<unknown>): void {
    const role = this.roles.get(id);
    if (!role?.call) throw new Max3109Error('CLOSED', 'It has been closed.');
    role.call(request, settle);
  }

  callModule(call: number, file: string, request: unknown, settle: Settle<unknown>): void {
    const { host } = this;
    const context = { line: host.line, call, add: (turn: Turn) => host.add(call, turn) };
    (load(file) as { call: ModuleCall<unknown, unknown> }).call(context, request, settle);
  }

  close(id: number): void {
    const role = this.roles.get(id);
    if (!role) return;
    this.roles.delete(id);
    this.host.line.router.unsubscribe(role);
    role.close?.();
    // The format that it wanted for the line ends with it.
    this.added = true;
    const reason = new Max3109Error('ABORTED', 'The node that asked for this has been closed.');
    this.host.withdraw((call) => call === -id, reason);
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
    this.host.line.arbiter.advance();
  }

  forEachFd(visit: (fd: number, events: number) => void): void {
    if (this.roles.size) for (const role of this.roles.values()) role.forEachFd?.(visit);
  }
}
