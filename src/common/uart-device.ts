/** What lies under a line: one UART, of whatever kind, and the listener that it reports to. */
import type { Max3109Error } from './problem';

export type DeviceState = 'starting' | 'ready' | 'fault' | 'shutdown';

/** What a flow can switch at run time, beside the settings. */
export interface Switches {
  /** True is asserted (the pin is low). Without effect while the chip drives RTS. */
  rts: boolean;
  receive: boolean;
  sleep: boolean;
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

/** How often a device asks `breakHeld`. */
export const HELD_BREAK_MS = 2;

export interface Transmission {
  bytes: Buffer;
  address?: number;
  /** A break before the bytes. */
  breakMs?: number;
  /** The break goes on after that time for as long as this gives true. */
  breakHeld?: () => boolean;
  trigger?: number;
  delayBits?: number;
  /** It has a checksum, and a reply will show whether it came whole. */
  confirmed?: boolean;
  /** No reply can be a copy of it, so a copy shows that the line returns what is sent. */
  unmirrored?: boolean;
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

/**
 * Whether what is sent can come back to the listener. While that is `unknown` the device drops a first copy, which may
 * have been the reply. An `unmirrored` message ends that.
 */
export type UartEcho = 'none' | 'possible' | 'unknown';

/** It outlives faults, and tells its listener of them. Of its methods, only `send` may be called from the listener's. */
export interface UartDevice<Settings> {
  readonly state: DeviceState;
  /** Why it takes no work. */
  readonly failure?: Max3109Error;
  /** It has been set up, and hears the line. */
  readonly running: boolean;
  /** It runs with the settings last given. */
  readonly settled: boolean;
  /** It is settled, and nothing else keeps it from work. */
  readonly ready: boolean;
  /** Why it runs on with its old settings. */
  readonly refusal?: Max3109Error;
  /** Undefined until it has first run. */
  readonly actualBaud?: number;
  readonly wordMs: number;
  /** How late it may pass a word on. `heard` is that far behind the clock, and a chunk's times are only bounds. */
  readonly latencyMs: number;
  readonly echo: UartEcho;
  readonly counts: Counts;
  readonly cts: boolean;
  /** Messages that have not left in full, and for how long the far end has held them back. */
  readonly queued: number;
  readonly heldMs: number;
  readonly sending: boolean;
  /** A message waits for its trigger. */
  readonly armed: boolean;
  /** The most bytes that it can send without a gap. */
  readonly longestUnbroken: number;
  /** It learns of a first word by itself, so an idle line need not be polled for one. */
  readonly interrupts: boolean;
  /** Its flow control stops the far end while the listener is behind. */
  readonly holdsFarEnd: boolean;
  /** Throws, naming the setting, if it cannot honour these. `setsRts`: they move RTS by hand. */
  check(settings: Settings, setsRts?: boolean): void;
  /** Begins to take these, which have been checked. Nothing may be leaving. */
  change(settings: Settings): void;
  send(message: Transmission): void;
  /** Fails some messages. Returns whether a received word may have been lost by that. */
  recall(test: (message: Transmission) => boolean, reason: Max3109Error): boolean;
  /** Discards all that is unsent and unread. */
  flush(reason: Max3109Error): void;
  /** Nothing was arriving when it last restarted, so the next word need not be marked. False if it would not have been. */
  forgetRestart(): boolean;
  close(reason: Max3109Error): void;
}

/** A time on the service's clock, which reads `now`, in milliseconds since 1970. */
export const timestampOf = (at: number, now: number): number => Math.round(Date.now() - (now - at));
