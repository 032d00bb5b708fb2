import type { HeardTransaction } from '../framing';

export interface Heard {
  unit: number;
  /** PDUs. */
  request: Buffer;
  reply?: Buffer;
  outcome: HeardTransaction['outcome'];
  replyMs?: number;
  /** Transactions before this one that the flow was too far behind to take. */
  dropped: number;
}

export interface ListenRole {
  /** Without `units`, all. */
  settings: { units?: number[]; timeoutMs: number };
  state: undefined;
  request: never;
  reply: never;
  event: Heard;
  /** `garbled`: bytes come, but no request is among them. */
  status: 'decoding' | 'garbled';
}
