import type { LineEvent, Received } from '../driver';
import type { LineFormat, Outgoing } from '../host/protocol';

/** Sees all that happens on a line, and takes nothing from it. Its hooks run inside the driver: none may use the bus. */
export interface LineWatcher {
  /** When it next wants `heard`. */
  readonly deadline?: number;
  /** Bytes still due of a frame with a checksum. While there are any, the FIFO is polled for the frame's end. */
  readonly expected?: number;
  /** What it wants the line to run at between jobs, in place of the port's own settings. */
  readonly format?: LineFormat;
  /** It has too much waiting. Flow control stops the far end for it only if nobody else listens. */
  readonly behind?: boolean;
  /** It only looks on, so it keeps no far end going that flow control would stop. */
  readonly passive?: boolean;
  /** While true, the traffic is its own: no listener and no other watcher sees it. */
  readonly alone?: boolean;
  /** All that arrives, replies to requests too. The chunk is shared, and must not be changed. */
  received?(chunk: Received): void;
  /** It does not get this chunk, which came unasked while another watcher was `alone`. */
  withheld?(chunk: Received): void;
  /** Bytes may be missing here, so what follows need not belong to what came before. */
  interrupted?(): void;
  /** Everything that had arrived by `time` has been passed on. */
  heard?(time: number): void;
  /** Anybody's message has left, with its last stop bit by `endAt`. */
  sent?(message: Outgoing, endAt: number): void;
  event?(event: LineEvent): void;
  /** The port's settings or state may have changed. */
  changed?(): void;
}
