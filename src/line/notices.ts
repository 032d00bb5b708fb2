/** What a line and its client tell each other, as plain data. */
import type { DeviceState, Failure, LineEvent } from '../common';
import type { PortConfig } from './config';
import type { Trouble } from './diagnosis/trouble';
import type { Frame, LineError } from './framing';

export interface ReplyOptions {
  timeoutMs?: number;
  /** The reply's length. */
  count?: number;
  /** The reply's start marker. */
  waitfor?: number[];
  /** In place of the port's. */
  replyEnds?: string[];
  /** The reply is read at this rate, and then the UART returns to its own. */
  replyBaud?: number;
  /** Drops the unfinished frame before the request, instead of passing it on. */
  flush?: boolean;
}

export interface Reply {
  timedOut: boolean;
  /** After a time-out, as much as came. */
  frame?: Frame;
}

export type PortState = DeviceState | 'stopped';

export interface PortStatus {
  state: PortState;
  error?: Failure;
  config: PortConfig;
  actualBaud?: number;
}

/** What a port hands on in order. The client acknowledges each by its `costOf` once it has been delivered. */
export type Delivery =
  | { type: 'frame'; frame: Frame; timestamp: number; /** The request that it answers. */ call?: number }
  | { type: 'bytes'; bytes: Buffer; errors?: LineError[]; /** A turn has taken them. */ reply?: boolean }
  | { type: 'event'; event: LineEvent }
  | { type: 'role'; role: number; event: unknown; size: number }
  | { type: 'trace'; note: string; bytes?: Buffer };

export type LineNotice =
  | Delivery
  | { type: 'troubles'; troubles: Trouble[] }
  | { type: 'port'; status: PortStatus }
  | { type: 'warning'; message: string };

/** What a delivery counts for against the limit of bytes waiting for the flow. */
export function costOf(delivery: Delivery): number {
  if (delivery.type === 'role') return 64 + delivery.size;
  const bytes = delivery.type === 'frame' ? delivery.frame.bytes : 'bytes' in delivery ? delivery.bytes : undefined;
  return 64 + (bytes?.length ?? 0);
}
