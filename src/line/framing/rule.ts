import type { Chunk } from './types';

/** What is known of the open frame. Positions count from its first byte, the start marker included. */
export interface Extent {
  /** Its whole size, which may be more than has arrived. */
  size?: number;
  /** While there is no size: the last place for a cut at `maxFrame`. By default, before the latest byte. */
  cutUpTo?: number;
  /** Where its delimiter is. */
  delimiterAt?: number;
  /** Its size is not one that a frame may have. */
  impossible?: true;
}

/** Where one mode ends a frame. Start markers, silence, errors and `maxFrame` are the same for all, in StreamFramer. */
export interface Rule {
  /** A chunk has come, whose first byte is at `position` in the stream. */
  arrived?(chunk: Chunk, position: number): void;
  /** If no marker opens a frame: how many bytes from `position` on come before one. Undefined for all. */
  opensAfter?(position: number): number | undefined;
  /** A frame opens at `position` in the stream, with a start marker of `startLength` bytes. */
  begin?(position: number, startLength: number): void;
  /** `held` runs from byte `offset` of the open frame to the latest byte, which may be past the frame's end. */
  measure(held: Buffer, offset: number): Extent;
  /** The time at which the open frame is complete, if time ends it. */
  endsAt?(): number;
}
