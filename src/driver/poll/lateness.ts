/** A late wake-up counts half as much after this long. */
const HALF_LIFE_MS = 10_000;

/** How late the host has recently woken the driver, at worst. */
export class Lateness {
  worstMs = 0;
  private plannedAt = Infinity;
  private wokenAt = 0;

  plan(time: number): void {
    this.plannedAt = time;
  }

  woken(now: number): void {
    const faded = this.worstMs * 0.5 ** ((now - this.wokenAt) / HALF_LIFE_MS);
    this.worstMs = Math.max(faded, now - this.plannedAt);
    this.wokenAt = now;
  }
}
