/** What is wrong with a byte, or just before it. `line` stands where the chip cannot say which. */
export type LineError =
  'parity' | 'framing' | 'noise' | 'break' | 'overrun' | 'overflow' | 'line' | 'doubled' | 'checksum';

/** An error on the bytes of a chunk from `from` up to, but not including, `to`. A loss marks the byte after the gap. */
export interface Mark {
  from: number;
  to: number;
  error: LineError;
  /** `doubled` covers a run of equal bytes. Of the runs that share a `burst`, at most one holds its `copies`. */
  burst?: number;
  copies?: number;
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
  /** It is not, or may not be, a whole frame. */
  partial?: true;
  /** Bytes that the chip had doubled were taken out, as its checksum showed. */
  mended?: true;
  /** Of a reply of several lines: the text with which its last one begins. */
  replyEnd?: string;
}

/** Bytes that the framing has dropped. */
export interface Discard {
  count: number;
  /**
   * `start`: they came before a start marker, or before a break. `silence`: it ended their unfinished frame. `idle`:
   * they only fill the line between frames. `asked`: a flush or a request's own start marker dropped them.
   */
  cause: 'start' | 'silence' | 'idle' | 'asked';
}
