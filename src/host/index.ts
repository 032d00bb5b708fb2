/** What the nodes, the gateway and the command line build on. The library in ../index.ts shows a part of it. */
export { Chip } from './handles/chip';
export type { Condition } from './handles/condition';
export type { PortSettings } from './handles/control';
export type { ChipHealth, UartHealth } from './handles/health';
export { describeHost, detectChip, type HostReport } from './handles/host';
export { chipName } from './handles/names';
export type { Claim, Follower, Standing } from './handles/claim';
export { type Declarable, type Declaration, type Listeners, Reconciler, stoppedError } from './reconciler';
export type { Role } from './handles/role';
export type { SafeCause, Sighting, Survey, Trouble } from './client';
export type { Pin } from './handles/pin';
export type { Port } from './handles/port';
export type * from './handles/types';
