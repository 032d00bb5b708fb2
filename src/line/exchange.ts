import type { Max3109Error } from '../common';
import type { Received, Transmission } from '../driver';
import type { Question } from './framing';
import type { Outgoing, PortConfig } from '../host/protocol';
import type { Inbox } from './inbox';
import type { Awaits } from '../modbus/master/service/late-replies';
import type { RtuMemory } from '../modbus/master/service/memory';

/** Ends a call: once, with its result or its failure. */
export interface Settle<T> {
  resolve(value: T): void;
  reject(error: Max3109Error): void;
}

/** The port, as those who take turns on it see it. */
export interface Line {
  readonly config: PortConfig;
  readonly wordMs: number;
  /** When a word last ended, in either direction. */
  readonly activeAt: number;
  readonly inbox: Inbox;
  readonly rtu: RtuMemory;
  now(): number;
  /** Throws if the port, as it is set now, cannot send this. */
  check(message: Outgoing): void;
  /** As `check`, for a Modbus RTU frame, which must also leave without a gap. */
  checkRtu(frame: Buffer): void;
  send(message: Outgoing, done: Transmission['done']): void;
  /** Has the port's stream look for a reply. */
  ask(question: Question): void;
  trace(note: string): void;
}

/** A request and its reply. It has the line from `begin` until it stops `running`. */
export interface Exchange {
  readonly running: boolean;
  /** Its call has been settled. One that stops running without that begins again. */
  readonly over: boolean;
  /** How long the line must have been silent before it begins, and how long it waits for that. */
  readonly gapMs: number;
  readonly patienceMs: number;
  /** Set as it stops: how long the line must rest now. */
  readonly restMs: number;
  /** When it next wants `heard`. */
  readonly deadline: number;
  /** Bytes still due of a reply with a checksum. */
  readonly expected: number;
  /** Of a Modbus request: whom it asks, until when that unit may still answer another, and which replies it takes. */
  readonly unit?: number;
  readonly notBefore?: number;
  readonly awaits?: Awaits;
  /** It is withdrawn if it has not been on the line by then. */
  readonly expiresAt?: number;
  /** Throws if it cannot be sent. It may also end here, if it has no need of the line. */
  check(): void;
  begin(): void;
  /** If it has this, it gets all that arrives while it runs, in place of the port's stream. */
  received?(chunk: Received): void;
  heard(time: number): void;
  fail(error: Max3109Error): void;
  /** Fails unless it is on the line; if it is, it still gets its reply but does not begin again. */
  withdraw(reason: Max3109Error): void;
}
