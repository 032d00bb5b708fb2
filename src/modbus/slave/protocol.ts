import type { MasterState } from '../master-watch';
import type { Field } from '../map';
import type { Identity, Run, Write } from './bank';

/** One message's values. `serial` counts up. */
export interface SlaveValues {
  runs: Run[];
  serial: number;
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
  /** A read has failed since none of its fields had a value, and still would. */
  starved?: boolean;
}

export interface SlaveRole {
  settings: { unit: number; fields?: readonly Field[]; identity?: Identity; staleMs: number; withinMs: number };
  /** `ageMs` is the time since the last values. */
  state: SlaveValues & { ageMs: number; master?: MasterState };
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
  status: MasterState;
}
