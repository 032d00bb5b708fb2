export const WIRINGS = ['cross', 'loopback', 'devices', 'maps', 'open', 'rs485'] as const;
export type Wiring = (typeof WIRINGS)[number];

/** Further readings of the datasheet, as `board/README.md` describes them. */
export const READINGS = ['flow-gate', 'synch-is-hold', 'last-word', 'sleep-flag', 'special-pairs'] as const;
export type Reading = (typeof READINGS)[number];

export interface SimOptions {
  /** What is fitted at XIN. Default `crystal`. */
  clockSource?: 'crystal' | 'external';
  /** Default 3686400. */
  clockHz?: number;
  /** Default `open`. */
  wiring?: Wiring;
  /** Takes the other reading wherever the datasheet has two. */
  alt?: boolean;
  readings?: readonly Reading[];
  /** Width of the race window of errata E1 to E4. Default 0: off. */
  errataNs?: number;
  seed?: number;
  /** Default 15. */
  crystalStartMs?: number;
  /** Keeps the wire log from the start. */
  record?: boolean;
}

export interface WireEvent {
  /** Milliseconds, at the end of the character. */
  at: number;
  uart: number;
  /** Sent, received, XON or XOFF sent, break sent, RS-485 driver on (1) or off (0). */
  kind: 'T' | 'R' | 'F' | 'B' | 'D';
  /** Bit 8 marks a multidrop address. */
  value: number;
}

export interface AnswerRule {
  /** Hex bytes that the chip has just sent. */
  when: string;
  /** Tokens, as for `send`. */
  send: string;
  /** Default: without end. */
  times?: number;
}

/** What a driver must never do. */
export type Violation =
  | 'thrWriteWhenFull'
  | 'rhrReadWhenEmpty'
  | 'pllOutOfRange'
  | 'badDivisor'
  | 'spiTooFast'
  | 'undefinedRegister'
  | 'burstIntoGlobalCommand'
  | 'rtsClaimedTwice'
  | 'kernelsChipTouched'
  | 'flowEnabledWhileSending';

export interface PortCounters {
  /** Words that entered the receive FIFO. */
  received: number;
  /** Words that the host took out of it. */
  read: number;
  /** Words from the transmit FIFO whose stop bit has ended. */
  sent: number;
  overruns: number;
  /** Words of the far end that met the chip's RS-485 driver. */
  collisions: number;
  /** Bytes lost to E1. */
  dropped: number;
  /** Bytes doubled by E2. */
  duplicated: number;
  /** Levels falsified by E3 or E4. */
  wrongLevels: number;
}

export interface PortState extends PortCounters {
  referenceHz: number;
  /** 0 without a clock. */
  baud: number;
  /** Such as `8N1`. */
  format: string;
  /** The pin's level, so 0 is asserted. A floating pin shows 1. */
  rts: number;
  rtsHz: number;
  rxLevel: number;
  txLevel: number;
  /** Words that the far end has yet to finish. */
  farQueued: number;
  /** 0x00 to 0x25, read without side effects. */
  registers: number[];
}

export interface BusCounters {
  calls: number;
  frames: number;
  bytes: number;
  /** Transports and lines not yet closed. */
  openHandles: number;
}

export interface SimState {
  bus: BusCounters;
  violations: Record<string, number>;
  gpio: number[];
  gpioEdges: number[];
  gpioHz: number[];
  ports: PortState[];
}
