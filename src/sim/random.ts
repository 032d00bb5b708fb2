/** Seeded noise: xorshift, so that a failing run can be repeated. */
export class Random {
  private state: number;

  constructor(seed: number) {
    // Spreads neighbouring seeds apart, and avoids 0, which xorshift never leaves.
    this.state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  }

  byte(): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return this.state >>> 24;
  }
}
