import type { WordFormat } from '../../common';
import type { Framed } from '../framing';

/** One look at the line, at a rate and format of its own. */
export interface Probe {
  line: WordFormat;
  /** A Modbus read. Without one it only listens. */
  request?: Framed;
  /** From the request's last stop bit. */
  waitMs: number;
}

export interface Probed {
  /** All that came, up to a limit. */
  bytes: Buffer;
  /** How many of them had a line error. */
  errors: number;
  /** How many came between the last probe and this one. */
  between: number;
}

export interface ProbeData {
  settings: null;
  state: never;
  request: Probe;
  reply: Probed;
  event: never;
  status: never;
}
