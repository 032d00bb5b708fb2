import type { FieldPlace, Run, Write } from './bank';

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
  | { refused: Buffer; exception: number };

export interface SlaveStatus {
  stale: boolean;
  /** A master has asked this unit. */
  asked: boolean;
}

export interface SlaveRole {
  settings: { unit: number; fields?: FieldPlace[]; staleMs: number; withinMs: number };
  /** `ageMs` is the time since the last values. */
  state: SlaveValues & { ageMs: number };
  request: SlaveValues;
  reply: void;
  event: SlaveEvent;
  status: SlaveStatus;
}

/** A slave whose replies the client gives. Each turn has a number. */
export interface RelayRole {
  /** Without `units`, all. */
  settings: { units?: number[]; withinMs: number };
  state: undefined;
  request: { turn: number; pdu: Buffer };
  reply: void;
  /** `missed`: its master has gone on, or its time is up. */
  event: { turn: number; unit: number; pdu: Buffer } | { missed: number };
  status: undefined;
}
