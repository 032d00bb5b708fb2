import { FIFO_WORDS, LSR, RHR, RxFIFOLvl } from '../../chip/registers';
import type { CountedWords, UartIndex } from '../../chip';
import type { Link } from '../types';

export const DAMAGE = LSR.RxNoise | LSR.RxBreak | LSR.FrameErr | LSR.RxParityErr;
/** While one of these is set, the chip may not signal another (U1). */
export const FLAGS = DAMAGE | LSR.RxOverrun | LSR.RTimeout;
const NOT_COUNTED = -1;

/** Words that are read one after the other, between two readings of the level. Places are offsets in the bus's data. */
class Burst {
  count = 0;
  words = 0;
  levelBefore = NOT_COUNTED;
  levelAfter = NOT_COUNTED;
  /** The most words that can have arrived between the levels. */
  arrivals = 1;

  /** How many of its words came twice (erratum E2): those by which the level has not fallen. */
  copies(data: Buffer): number {
    return Math.max(0, Math.min(this.count, this.excess(data) - this.arrivals));
  }

  /** A word that meets a full FIFO can double the first one read, and is then lost without raising the level. */
  mayOpenWithCopy(data: Buffer): boolean {
    return this.excess(data) > 0 && data[this.levelBefore] === FIFO_WORDS;
  }

  private excess(data: Buffer): number {
    return this.levelBefore === NOT_COUNTED ? 0 : data[this.levelAfter] - data[this.levelBefore] + this.count;
  }
}

/** The bus accesses of one read of the receive FIFO. The same object serves every read. */
export class FifoRead {
  /** Each word is followed by its flags. */
  singly = false;
  length = 0;
  readonly bursts = Array.from({ length: FIFO_WORDS }, () => new Burst());

  /** Whether a word that was read singly has an error, and the one before it had no flag at all. */
  heldFreshError(data: Buffer, lsrBefore: number): boolean {
    let sound = !(lsrBefore & FLAGS);
    for (let i = 0; i < this.length; i++) {
      const { words, count } = this.bursts[i];
      for (let at = words + 1; at < words + 2 * count; at += 2) {
        if (sound && data[at] & DAMAGE && !(data[at] & FLAGS & ~DAMAGE)) return true;
        sound = !(data[at] & FLAGS);
      }
    }
    return false;
  }

  queue(link: Link, uart: UartIndex, count: number, singly: boolean, counted: CountedWords, wordMs: number): void {
    const { bus, clock } = link;
    const most = singly ? counted.singly : counted.burst;
    this.singly = singly;
    this.length = most ? Math.ceil(count / most) : 1;
    let level = NOT_COUNTED;
    let levelAt = 0;
    for (let i = 0, left = count; i < this.length; i++) {
      const burst = this.bursts[i];
      burst.count = Math.ceil(left / (this.length - i));
      left -= burst.count;
      // Any time may pass between two SPI calls, so a burst shares a call with both of its levels.
      const accesses = (singly ? 2 * burst.count : 1) + (i ? 1 : 2);
      if (most && (bus.keepTogether(accesses) || !i)) {
        levelAt = bus.batchesReads ? 0 : clock.now();
        level = bus.read(uart, RxFIFOLvl.address);
      }
      burst.levelBefore = level;
      burst.words = bus.read(uart, RHR.address, singly ? 1 : burst.count);
      for (let word = 0; singly && word < burst.count; word++) {
        if (word) bus.read(uart, RHR.address);
        bus.read(uart, LSR.address);
      }
      if (!most) continue;
      const readAt = bus.batchesReads ? 0 : clock.now();
      burst.levelAfter = level = bus.read(uart, RxFIFOLvl.address);
      // On I2C each access is a call that may be late, and is over by now, so the time is measured.
      burst.arrivals = bus.batchesReads ? 1 : Math.ceil((clock.now() - levelAt) / wordMs);
      levelAt = readAt;
    }
  }
}
