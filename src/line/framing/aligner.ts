import type { Shape } from './shape';
import type { Chunk } from './types';

/** Longer bursts tell nothing. */
const MOST_BYTES = 8192;
/** So many bursts in a row must show that the framer is out of step. */
const PROOFS = 2;

/** Finds the frames' edges again where only counting marks them, from the pauses that the sender makes between frames. */
export class Aligner {
  /** Bytes were lost in the middle of this burst, so its frames are out of step. */
  lostAt = Infinity;
  private burst: Buffer[] = [];
  private size = 0;
  private proofs = 0;

  constructor(private readonly shape: Shape) {}

  /** Bytes have come since the last pause. */
  get active(): boolean {
    return this.size > 0;
  }

  arrived({ bytes, marks }: Chunk, position: number): void {
    const { start, options } = this.shape;
    const { split, length } = options;
    for (const { from, error } of start.length || (split === 'length' && length === 1) ? [] : marks) {
      if (error === 'overrun' && this.size + from > 0) this.lostAt = Math.min(this.lostAt, position + from);
    }
    this.size += bytes.length;
    if (this.size <= MOST_BYTES) this.burst.push(bytes);
  }

  /** The size of the burst that has just ended, if it is whole frames when read from its own first byte; else 0. */
  get soundBytes(): number {
    return this.isWholeFrames() ? this.size : 0;
  }

  /** The line has paused. Returns whether the frame that is `open` must end here. */
  paused(open: boolean): boolean {
    this.proofs = open && this.isWholeFrames() ? this.proofs + 1 : 0;
    const ends = open && (this.proofs >= PROOFS || this.lostAt < Infinity);
    this.restart(!ends);
    return ends;
  }

  restart(keepProofs = false): void {
    this.burst = [];
    this.size = 0;
    this.lostAt = Infinity;
    if (!keepProofs) this.proofs = 0;
  }

  /** Whether the burst, read from its own first byte, is frames with nothing left over. */
  private isWholeFrames(): boolean {
    if (this.size > MOST_BYTES) return false;
    const { shape } = this;
    for (let rest = Buffer.concat(this.burst); rest.length;) {
      const { size = Infinity, impossible } = shape.measure(rest);
      if (size > rest.length || impossible || (shape.start.length && shape.start.find(rest, 0) !== 0)) return false;
      rest = rest.subarray(size);
    }
    return true;
  }
}
