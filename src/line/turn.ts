import { asMax3109Error, type Max3109Error, type Received, type Transmission } from '../common';
import type { Change, LineFormat, Outgoing } from './config';
import type { Sieve } from './router';

/** Ends a call: once, with its result or its failure. */
export interface Settle<T> {
  resolve(value: T): void;
  reject(error: Max3109Error): void;
}

export const UNHEARD: Settle<unknown> = { resolve: () => undefined, reject: () => undefined };

/** Most urgent first. */
export const PRIORITIES = ['high', 'normal', 'low'] as const;
export type Priority = (typeof PRIORITIES)[number];

/** The subject of bytes that name no device. They so keep their order. */
export const PLAIN = -1;
/** The subject of a broadcast, or of a change to the line. */
export const EVERYONE = -2;

/** What the arbiter must know of a turn before it begins. */
export interface Terms {
  /**
   * When it can begin: straight behind the bytes that are leaving, once those have left, or once the line has also
   * been found silent, so that no earlier byte can pass for its reply.
   */
  start: 'stream' | 'idle' | 'silence';
  priority?: Priority;
  /** The address of the device that it concerns. No turn passes an earlier one that writes to its subject. */
  subject?: number;
  /** It changes nothing at its subject. */
  reads?: boolean;
  /** It repeats by itself and has failed. It holds up no other turn, and takes no place in a full queue. */
  background?: boolean;
  /** Another master waits for it, so it keeps no rest or pause of this side. */
  answers?: boolean;
  /** Its traffic is hidden from the subscribers. */
  secret?: boolean;
  /** Made first, once all before it has left. It lasts. */
  change?: Change;
  /** In force for this turn alone. */
  format?: LineFormat;
  /** Its sender sets the line's format, and may do so while it awaits a reply. */
  setsFormat?: boolean;
  trigger?: number;
  /** It fails with this error if it has not begun by then. */
  expiry?: { at: number; error(): Max3109Error };
}

/** `done` gets the time of the message's end. */
export type Send = (
  message: Outgoing & Pick<Transmission, 'confirmed' | 'unmirrored'>,
  done: (outcome: number | Max3109Error) => void,
) => void;

/** How long the line rests after a step. With `strict`, plain writes keep that rest and the turn's gap too. */
export interface Rest {
  ms: number;
  strict?: boolean;
}

/** One use of the line, in one step or several. Each step runs from `begin` until the turn pauses or ends. */
export abstract class Turn {
  /** Who asked for it: the number of a client's call, or below zero that of a role. */
  call = 0;
  running = false;
  over = false;
  /** A step of it has been on the line. */
  begun = false;
  /** It has high priority, or a turn that has must follow it. */
  urgent = false;
  /** Set by the arbiter. Called when a step or the turn has ended. */
  stopped?: (rest: Rest | undefined) => void;

  constructor(readonly terms: Terms) {}

  /** Its next step does not begin before then. Other subjects are served meanwhile. */
  notBefore?(): number;
  /** Of a read that repeats: when its next is due. Among such turns of one priority, the soonest goes first. */
  dueBy?(): number | undefined;
  /** How long the line must have been silent before a step, and how long it waits for that. */
  silence?(): { gapMs: number; patienceMs: number };
  /** No other turn may come before its next step. */
  holdsLine?(): boolean;
  /** Whether a turn that streams may go while this one runs, and past those that wait before it. */
  admits?(next: Turn, passed: Turn[]): boolean;
  /** Throws if its next step cannot be sent. It may also end here, if it has no need of the line. */
  check?(): void;
  /** While it runs: how to tell its reply from other bytes. Without one, it takes none. */
  sieve?(): Sieve | undefined;
  /** While it runs: the format at which it awaits its reply, if not the one at which it has sent. */
  replyFormat?(): LineFormat | undefined;
  received?(chunk: Received): void;
  /** Everything that had arrived by `time` has been passed on. */
  heard?(time: number): void;
  /** While it runs: when it next wants `heard`, and the bytes still due of a reply with a checksum. */
  deadline?(): number;
  expected?(): number;

  /** `beside` is the running turn that has admitted this one. */
  abstract begin(send: Send, beside?: Turn): void;

  /** Ends it at once. */
  fail(error: Max3109Error): void {
    if (this.over) return;
    const { running } = this;
    this.end(running ? this.interrupted?.() : undefined);
    this.failed(error);
  }

  /** Ends it, but lets a step that is on the line have its reply. */
  withdraw(reason: Max3109Error): void {
    if (!this.running) this.fail(reason);
  }

  /** Its running step is being cut short. */
  protected interrupted?(): Rest | undefined;
  protected abstract failed(error: Max3109Error): void;

  protected pause(rest?: Rest): void {
    this.running = false;
    this.stopped?.(rest);
  }

  protected end(rest?: Rest): void {
    this.over = true;
    this.pause(rest);
  }
}

/** Work that waits for all that was asked before it. */
export class Action extends Turn {
  constructor(
    change: Change | undefined,
    private readonly settle: Settle<void> = UNHEARD,
    private readonly work?: () => void,
  ) {
    super({ start: 'idle', subject: EVERYONE, change });
  }

  begin(): void {
    // It ends first, since its work may fail all turns of the line.
    this.end();
    try {
      this.work?.();
    } catch (error) {
      return this.failed(asMax3109Error(error));
    }
    this.settle.resolve();
  }

  protected failed(error: Max3109Error): void {
    this.settle.reject(error);
  }
}
