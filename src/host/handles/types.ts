import type { LineError, LineEvent } from '../client';

/** A line's bytes, unframed. */
export interface RawLine {
  /**
   * Resolves when the last stop bit has left. Rejects with `QUEUE_FULL` past the limit of bytes waiting. With `holdMs`,
   * requests stay off the line until the reply to these bytes has come, or for that long.
   */
  send(bytes: Uint8Array, holdMs?: number): Promise<void>;
  /** Calls `listener` with all that arrives; without `replies`, but for the replies to the requests of others. */
  listen(listener: (bytes: Buffer, errors?: LineError[]) => void, replies?: boolean): RawListening;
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

export type Answer = Partial<Message> & { status: 'OK' | 'ERR_TIMEOUT' };

export type PortEvent = LineEvent & { port: string; uart: number };
