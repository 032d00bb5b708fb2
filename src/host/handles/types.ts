import type { LineError, LineEvent, TransactOptions } from '../client';
import type { Owner } from './owners';

export interface RtuOptions extends Owner, TransactOptions {
  /** From the request's last stop bit. */
  timeoutMs: number;
  /** Further tries after a time-out or a damaged reply. A broadcast is never repeated. */
  retries: number;
  priority?: 'auto' | 'high' | 'normal' | 'low';
  /** A request that has not begun within this time is never sent. */
  expiresMs?: number;
  /** Told where the reply came from, just before the call resolves. */
  onReply?(source: { unit: number; cached?: true }): void;
}

/** A line that carries Modbus RTU transactions, one at a time and in the order asked. */
export interface RtuLine {
  /**
   * Resolves with the reply's PDU, an exception's included; for unit 0 with an empty Buffer, once the request has left.
   * Rejects with a Max3109Error: `TIMEOUT`, `CRC`, `BUSY` (the queue is full), `INVALID` (the bus is too slow for
   * the frame), or any other code when the port or the chip is out of service.
   */
  transact(unit: number, pdu: Uint8Array, options: RtuOptions): Promise<Buffer>;
}

export interface RawOptions extends Owner {
  /** Requests stay off the line until the reply to these bytes has come, or for this long. */
  holdMs?: number;
}

/** A line's bytes, unframed. */
export interface RawLine {
  /** Resolves when the last stop bit has left. Rejects with `QUEUE_FULL` past the limit of bytes waiting. */
  send(bytes: Uint8Array, options?: RawOptions): Promise<void>;
  /** Calls `listener` with all that arrives. `forOthers` marks the reply to a node's request. */
  listen(listener: (bytes: Buffer, errors?: LineError[], forOthers?: boolean) => void): RawListening;
}

export interface RawListening {
  /** Stops delivery for the whole port; with flow control on, that holds the far end back. */
  pause(): void;
  resume(): void;
  close(): void;
}

/** A frame, decoded as the port's settings say. */
export interface Message {
  payload: string | Buffer;
  /** Only if a byte in it is damaged or bytes before it were lost. */
  errors?: LineError[];
  /** In multidrop: whom it is for. */
  address?: number;
  /** Only if it was cut short. */
  partial?: true;
  /** Of a reply of several lines: the text with which its last one begins. */
  replyEnd?: string;
}

export type PortEvent = LineEvent & { port: string; uart: number };
