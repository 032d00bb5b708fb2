/** When a reply of known length should be whole, so that the driver polls then and the gap after it stays short. */
export class ReplyForecast {
  wholeAt = 0;
  private begun = false;

  /** Each snapshot bounds the end of an unbroken reply, and the closest bound holds. */
  update(time: number, expected: number, level: number, wordMs: number): void {
    const bound = time + (expected - level) * wordMs;
    const outdated = !this.begun || time > this.wholeAt + wordMs;
    this.wholeAt = outdated ? bound : Math.min(this.wholeAt, bound);
    this.begun = level > 0;
  }
}
