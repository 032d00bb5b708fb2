import { FIFO_WORDS } from '../../chip/registers';
import type { PortCounters } from '../types';
import type { World } from '../world';

const SIZE = FIFO_WORDS;

export class Fifo {
  level = 0;
  private readonly words = new Uint16Array(SIZE);
  private head = 0;

  get full(): boolean {
    return this.level === SIZE;
  }

  push(word: number): void {
    this.words[(this.head + this.level++) % SIZE] = word;
  }

  peek(): number {
    return this.words[this.head];
  }

  pop(): number {
    const word = this.words[this.head];
    this.head = (this.head + 1) % SIZE;
    this.level--;
    return word;
  }

  /** E3 and E4: a counter read as it moves by `step` gives any mix of the old and the new bits. */
  tornLevel(step: number, world: World, counters: PortCounters): number {
    const other = Math.max(0, Math.min(SIZE, this.level + step));
    const level = this.level ^ ((this.level ^ other) & world.random.byte());
    if (level !== this.level && level !== other) counters.wrongLevels++;
    return level;
  }
}
