import type { BusCost, RegisterBus } from '../bus/register-bus';
import type { Clock } from '../bus/transport';
import type { LineSettings } from '../chip';
import type { Max3109Error } from '../common';

/** An open way to a chip. */
export interface Link {
  bus: RegisterBus;
  cost: BusCost;
  clock: Clock;
}

/** Work that takes time. It yields the time at which to go on, and may be resumed sooner. */
export type Procedure<Result = void> = Generator<number, Result, void>;

export function* sleep(clock: Clock, ms: number): Procedure {
  for (const end = clock.now() + ms; clock.now() < end;) yield end;
}

/** What a flow can switch at run time, beside the settings. */
export interface Switches {
  /** True is asserted (the pin is low). Without effect while the chip drives RTS. */
  rts: boolean;
  receive: boolean;
  sleep: boolean;
}

export interface LineConfig extends LineSettings, Switches {
  /** The shortest time on the line that the listener must tell apart; 0 if it does not care. */
  resolutionMs: number;
  /** The listener needs the place of each break, so the words around it are read with their flags. */
  exactErrors?: boolean;
  /** How long the line is high after a break, if longer than two bits. */
  markMs: number;
}

export type WordError = 'parity' | 'framing' | 'noise' | 'break' | 'overrun' | 'line' | 'doubled';

/** An error on the bytes from `from` up to, but not including, `to`. */
export interface WordMark {
  from: number;
  to: number;
  error: WordError;
  /** `doubled` covers a run of equal bytes. Of the runs that share a `burst`, at most one holds its `copies`. */
  burst?: number;
  copies?: number;
}

export interface Received {
  bytes: Buffer;
  firstAt: number;
  lastAt: number;
  marks: WordMark[];
  address?: number;
  /** An address word came just before these bytes. */
  addressed: boolean;
}

export type LineEvent =
  { topic: 'break' | 'sleep' | 'wake' } | { topic: 'cts'; cts: boolean } | { topic: 'special'; character: number };

export interface UartListener {
  received(chunk: Received): void;
  /** Everything that had arrived by `time` has been passed on. */
  heard(time: number): void;
  /** When the listener next wants `heard`. */
  readonly deadline: number;
  /** Bytes still due of a reply that carries its own checksum; 0 if there is none. */
  readonly expected: number;
  /** The listener is behind: leave words in the FIFO if that makes the chip stop the sender. */
  readonly behind: boolean;
  event(event: LineEvent): void;
  /** The UART's settings took effect or were refused, or the chip changed state. */
  changed(): void;
  warn(message: string): void;
}

export interface Transmission {
  bytes: Buffer;
  address?: number;
  /** A break before the bytes. */
  breakMs?: number;
  trigger?: number;
  delayBits?: number;
  /** It has a checksum, and a reply will show whether it came whole. */
  confirmed?: boolean;
  /** The sender's own number for it. */
  call?: number;
  /** Called once: with the time by which the last stop bit had left, or with the failure. */
  done(outcome: number | Max3109Error): void;
}

export const noCounts = () => ({
  rxBytes: 0,
  txBytes: 0,
  overruns: 0,
  parityErrors: 0,
  framingErrors: 0,
  noiseErrors: 0,
  lineErrors: 0,
  breaks: 0,
  doubled: 0,
});
export type Counts = ReturnType<typeof noCounts>;
