import type { Mark } from '../line/framing';

/** Times are the service's milliseconds, at which the first and the last byte had arrived or left. */
interface Timed {
  firstAt: number;
  lastAt: number;
}

interface Traffic extends Timed {
  kind: 'rx' | 'tx';
  bytes: Buffer;
  marks: readonly Mark[];
  wordMs: number;
  address?: number;
  /** A break that was sent before the bytes. */
  breakMs?: number;
}

/** `silence` follows received bytes once the line was found silent for as long as ends a Modbus frame. */
export type TapEntry = Traffic | (Timed & { kind: 'silence' }) | (Timed & { kind: 'skipped'; count: number });

export interface TapBatch {
  entries: TapEntry[];
  /** Others are ready to be taken. */
  more: boolean;
  /** All that had arrived by then is in this batch or an earlier one. */
  heardAt: number;
  /** One moment, on the service's clock and since 1970. */
  now: number;
  epochMs: number;
}

export interface TapData {
  settings: null;
  state: never;
  request: 'take';
  reply: TapBatch;
  event: never;
  status: never;
}
