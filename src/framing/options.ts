export interface FramerOptions {
  split: 'delimiter' | 'length' | 'prefix' | 'silence' | 'timeout' | 'none';
  delimiter: readonly number[];
  /** Bytes before it are dropped. Empty for none. */
  start: readonly number[];
  /** Leaves out `start` and `delimiter`. The trailer stays. */
  strip: boolean;
  trailer: number;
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
