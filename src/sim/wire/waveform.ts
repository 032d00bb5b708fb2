import { type Line, Mark } from './line';

/** Reached only by a sender thousands of times faster than the receiver, which then misses some of its edges. */
const MAX_EDGES = 65_536;

/** The levels on a wire, drawn ahead by a sender and consumed in order of time by a receiver. */
export class Waveform {
  private readonly edges: number[] = [];
  private next = 0;
  /** The level before `edges[next]`. */
  private level = 1;

  get idle(): boolean {
    return this.edges.length === 0 && this.level === 1;
  }

  /** Forgets all edges and stands at `level`. */
  rest(level: number): void {
    this.edges.length = 0;
    this.next = 0;
    this.level = level;
  }

  /** `flip` is 1 where the receiver sees the sender's levels upside down. */
  draw(word: number, line: Line, start: number, flip: number): void {
    if (this.edges.length > MAX_EDGES) return;
    this.set(start, 1 ^ flip);
    this.set(start, flip);
    for (let bit = 0; bit < line.bits; bit++) this.set(start + (bit + 1) * line.bitMs, ((word >> bit) & 1) ^ flip);
    let stop = start + (line.bits + 1) * line.bitMs;
    if (word & Mark.badStop) {
      this.set(stop, flip);
      stop += 0.75 * line.bitMs;
    }
    this.set(stop, 1 ^ flip);
  }

  /** Drops what was drawn beyond `time`, and holds `level` from then on. */
  force(time: number, level: number): void {
    while (this.edges.length > this.next && this.edges[this.edges.length - 1] > time) this.edges.pop();
    this.set(time, level);
  }

  levelAt(time: number): number {
    while (this.next < this.edges.length && this.edges[this.next] <= time) {
      this.next++;
      this.level ^= 1;
    }
    return this.level;
  }

  /** The first falling edge not yet consumed, or Infinity. */
  nextFall(): number {
    this.edges.splice(0, this.next);
    this.next = 0;
    return this.edges[1 - this.level] ?? Infinity;
  }

  private set(time: number, level: number): void {
    const last = this.level ^ ((this.edges.length - this.next) & 1);
    if (level !== last) this.edges.push(time);
  }
}
