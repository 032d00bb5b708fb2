import type { Field } from '../map';

/** What `msg.simulate` asks of a unit. */
export interface Steering {
  offline?: boolean;
  /** Values by name, which then stay. */
  set?: Record<string, unknown>;
  /** Forgets all that was set or written, before `set` is applied. */
  reset?: boolean;
}

export type DeskRequest = { unit: number } & ({ fields: readonly Field[] } | { steer: Steering });
