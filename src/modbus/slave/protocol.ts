import type { MasterState } from '../master-watch';
import type { Identity, Write } from './bank';

/** One message's values. `serial` counts up. */
export interface SlaveValues {
  /** As `RegisterBank` packs them. */
  values: Buffer;
  serial: number;
  /** The time that counts against `staleMs`. Without it, these values do not change that. */
  ageMs?: number;
}

export type SlaveEvent =
  /** `after` is the serial of the last values that came before it. */
  | { write: Write; unit: number; fc: number; after: number }
  /** Each name comes once. */
  | { lacking: string[] }
  /** Each request comes once, and only the first few. */
  | { refused: Buffer; exception: number; limited?: string };

export interface SlaveStatus {
  stale: boolean;
  /** Of the master that has asked this unit. */
  master?: MasterState;
  /** A read has failed for want of a value, and still would. */
  starved?: boolean;
}

export interface SlaveRole {
  /** `map` is as `PackedMap` packs it. */
  settings: { unit: number; map?: Buffer; identity?: Identity; staleMs: number; withinMs: number };
  state: SlaveValues & { master?: MasterState };
  request: SlaveValues;
  reply: void;
  event: SlaveEvent;
  status: SlaveStatus;
}

/** A slave whose replies the client gives. Each turn has a number. */
export interface RelayRole {
  /** Without `units`, all. */
  settings: { units?: number[]; withinMs: number };
  state: MasterState | undefined;
  request: { turn: number; pdu: Buffer };
  reply: void;
  /** `missed`: its master has gone on, or its time is up. */
  event: { turn: number; unit: number; pdu: Buffer } | { missed: number };
  status: { master?: MasterState };
}
