import { createRequire } from 'node:module';
import type { RoleKind, RoleKinds } from './kinds';
import type { OpenRole } from './role';

const load = createRequire(__filename);

/** Each is loaded at first use, so that a service pays no memory for the roles that it does not play. */
export const ROLES: { [Kind in RoleKind]: () => OpenRole<RoleKinds[Kind]> } = {
  tty: () => (load('./tty') as typeof import('./tty')).openTty,
  slave: () => (load('./slave/slave') as typeof import('./slave/slave')).open,
  relay: () => (load('./slave/relay') as typeof import('./slave/relay')).open,
  listen: () => (load('./listen/listen') as typeof import('./listen/listen')).open,
  probe: () => (load('./probe') as typeof import('./probe')).open,
  tap: () => (load('./tap') as typeof import('./tap')).open,
};
