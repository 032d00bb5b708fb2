export interface FramerOptions {
  split: 'delimiter' | 'length' | 'prefix' | 'silence' | 'timeout' | 'break' | 'none';
  delimiter: readonly number[];
  /** Bytes before it are dropped. Empty for none. */
  start: readonly number[];
  /** Each opens a frame as `start` does. */
  otherStarts?: readonly (readonly number[])[];
  /** Leaves out `start` and `delimiter`. The trailer stays. */
  strip: boolean;
  /** A `start` inside a frame ends it, and opens the next. */
  resync: boolean;
  checksum: 'none' | 'nmea' | 'dsmr' | 'sum8' | 'crc16-modbus' | 'crc16-x25' | 'bcc';
  /** Bytes after the delimiter, or all up to the next line feed. */
  trailer: number | 'line';
  /** This, `prefixOffset` and `maxFrame` count the markers, stripped or not. */
  length: number;
  prefixOffset: number;
  prefixType: 'uint8' | 'uint16be' | 'uint16le' | 'uint32be' | 'uint32le';
  prefixAdjust: number;
  /** 0 for none. */
  silenceMs: number;
  windowMs: number;
  maxFrame: number;
  /** The time of one word on the line. */
  wordMs: number;
}

export const startsOf = ({ start, otherStarts = [] }: Pick<FramerOptions, 'start' | 'otherStarts'>) =>
  [start, ...otherStarts].filter((marker) => marker.length > 0);

/** A sender that has been quiet for this long has stopped, and is not just slow. */
export const pauseMsOf = ({ wordMs }: FramerOptions): number => Math.max(10, 6 * wordMs);

/** Nothing in such a frame says that it ends here, so one lost byte shifts all frames after it. */
export const isCounted = ({ split }: FramerOptions): boolean => split === 'length' || split === 'prefix';
