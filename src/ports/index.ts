/** What the nodes, the gateway and the command line build on. The library in ../index.ts shows a part of it. */
export { Chip } from './chip';
export type { Condition } from './condition';
export type { PortSettings } from './control';
export type { ChipHealth, UartHealth } from './health';
export { describeHost, detectChip, type HostReport } from './host';
export { chipName } from './names';
export type { Owner } from './owners';
export type { Role } from './role';
export type { RoleKinds, Sighting, Survey, TapBatch, TapEntry, Trouble } from '../service/client';
export type { Pin } from './pin';
export type { Answer, Port } from './port';
export type * from './types';
