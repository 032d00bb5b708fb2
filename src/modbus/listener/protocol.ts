import type { HeardTransaction } from '../framing';
import type { MasterState } from '../master-watch';

export interface Heard {
  unit: number;
  /** PDUs. */
  request: Buffer;
  reply?: Buffer;
  /** Who answered, if that was another unit than the one asked. */
  replyUnit?: number;
  outcome: HeardTransaction['outcome'];
  replyMs?: number;
  /** Of its last frame, in ms since 1970. */
  timestamp: number;
  /** Transactions before this one that the flow was too far behind to take. */
  dropped: number;
}

export interface ListenRole {
  /** Without `units`, all. */
  settings: { units?: number[]; timeoutMs: number };
  /** The last status that an earlier service gave. */
  state: ListenRole['status'] | undefined;
  request: never;
  reply: never;
  event: Heard;
  status: MasterState;
}
