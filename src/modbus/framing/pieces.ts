/** What a receiver gives out. Times are milliseconds. */
import type { Chunk } from '../../line/framing';
import type { Message } from './framing';

/** Bytes that a bus may add as a driver turns on or off. */
export const MAX_STRAY = 2;
/** A floating bus reads as these. */
export const isIdle = (byte: number): boolean => byte === 0 || byte === 0xff;

/** An intact frame. `bytes` are as they came, so those of a `mended` one still hold what the chip had doubled. */
export interface Frame extends Chunk, Message {
  /** `reply` answers the open request. `unpaired` is a reply that came late, or whose request was not heard. */
  kind: 'request' | 'reply' | 'unpaired';
  mended: boolean;
  /** Of a `reply`: what it ends. */
  transaction?: HeardTransaction;
}

/** Bytes that no frame took, or the echo of what this side has sent. */
export interface Rest extends Chunk {
  kind: 'stray' | 'echo';
  /** For a master: the part of stray bytes that has the shape of its reply, but fails its check. */
  damagedReply?: Buffer;
}

/** Every byte comes out in exactly one piece, in order. */
export type Piece = Frame | Rest;

export const isFrame = (piece: Piece): piece is Frame => 'pdu' in piece;

/** A request and what became of it. */
export interface HeardTransaction {
  request: Frame;
  /**
   * `answered` includes an exception. `damaged`: bytes that may have been the reply failed their check, or were lost.
   * `uncertain`: a copy of the request came so late that it may be the master's next try.
   */
  outcome: 'answered' | 'broadcast' | 'unanswered' | 'damaged' | 'uncertain';
  /** Only if it was `answered`. */
  reply?: Message;
  /** From the end of the request to the start of the reply. */
  replyMs?: number;
}

/** Takes what a receiver finds. A transaction follows the piece that ends it, if one does. */
export interface Sink {
  piece?(piece: Piece): void;
  transaction?(transaction: HeardTransaction): void;
}
