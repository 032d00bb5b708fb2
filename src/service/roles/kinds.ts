import type { TtyData } from './tty/types';
import type { ListenRole } from './listen/data';
import type { RelayRole, SlaveRole } from './slave/data';
import type { ProbeData } from './probe/data';
import type { TapData } from './tap/data';

/** The plain data that one kind of role exchanges with its client. */
export interface RoleData {
  /** Fixed for the role's life. */
  settings: unknown;
  /** What the client remembers for it, and gives to it again in a new service. */
  state: unknown;
  request: unknown;
  reply: unknown;
  event: unknown;
  status: unknown;
}

/** Each kind of role, by name. `registry.ts` has their code. */
export interface RoleKinds {
  tty: TtyData;
  slave: SlaveRole;
  relay: RelayRole;
  listen: ListenRole;
  probe: ProbeData;
  tap: TapData;
}

export type RoleKind = keyof RoleKinds;
