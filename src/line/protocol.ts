import type { Received } from '../common';
import type { Sieve } from './router';

/** The reply to a raw writer's request, as its protocol follows it. */
export interface AwaitedReply {
  /** Set if no device answers this request: how long the line rests after it. */
  readonly restMs?: number;
  /** When it next wants `heard`. */
  readonly deadline: number;
  /** Each says whether the reply is whole. `early`: the request had not left yet. */
  received(chunk: Received, early: boolean): boolean;
  heard(time: number): boolean;
  /** It has not come in time, but still may. */
  missed(): void;
}

/** What the requests to one unit have shown. Each try counts. */
export interface UnitFigures {
  /** It has answered, and has not missed its last two requests. */
  online: boolean;
  requests: number;
  timeouts: number;
  damaged: number;
  exceptions: number;
  /** From the end of the last answered request to the start of its reply. */
  replyMs: number | null;
}

/** What a line asks of a protocol that shares it with plain bytes, which may be that protocol's requests too. */
export interface Protocol<Line> {
  /** These bytes are to be sent as they are. Says whether they write to a device. */
  asked(bytes: Buffer): boolean;
  /** Until when a raw writer's bytes must wait, since their reply could be mistaken for one that is still owed. */
  notBefore(bytes: Buffer): number;
  /** A raw writer's bytes are leaving. Gives their reply, if they are a request. */
  sending(bytes: Buffer, timeoutMs: number): AwaitedReply | undefined;
  /** All that arrives. */
  received(chunk: Received): void;
  heard(time: number): void;
  /** While replies are owed to turns that have ended: how to find them. */
  lateReplies(): Sieve | undefined;
  /** By unit id. */
  figures(): Record<number, UnitFigures>;
  /** The line's settings have changed. */
  reconfigured(): void;
  /** Its port has closed, and this one has opened on the same cable. */
  handOver(next: Line): void;
}
