/** What is wrong with a byte, or just before it. `line` stands where the chip cannot say which. */
export type LineError = 'parity' | 'framing' | 'noise' | 'break' | 'overrun' | 'overflow' | 'line' | 'doubled';

/** An error on the bytes of a chunk from `from` up to, but not including, `to`. A loss marks the byte after the gap. */
export interface Mark {
  from: number;
  to: number;
  error: LineError;
}

/** Bytes read from the line, never empty, and never changed afterwards. Times are milliseconds. */
export interface Chunk {
  bytes: Buffer;
  /** When the first and the last byte had arrived; those between are taken as evenly spread. */
  firstAt: number;
  lastAt: number;
  marks: readonly Mark[];
  /** In multidrop: whom the bytes are for. */
  address?: number;
}

export interface Frame {
  bytes: Buffer;
  /** Absent when there are none. */
  errors?: LineError[];
  address?: number;
  /** The frame was cut short: by `maxFrame`, a new multidrop address, a request or a fault. */
  partial?: true;
}

/** Cuts chunks into frames, and hands each to the callback that it was made with. It has no timer of its own. */
export interface Framer {
  /** Never takes the time between chunks for silence: only `heard` proves that nothing arrived. */
  push(chunk: Chunk): void;
  /** Everything that had arrived by `time` has been pushed. */
  heard(time: number): void;
  /** The time at which `heard` would end or drop a frame; Infinity if none. */
  readonly deadline: number;
  /** Takes out the unfinished frame, if there is one, and starts afresh. */
  takeUnfinished(): Frame | undefined;
}
