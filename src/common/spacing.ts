/** The time from one byte to the next, where only the first's and the last's are known. */
export const spacingMs = (count: number, firstAt: number, lastAt: number): number =>
  (lastAt - firstAt) / Math.max(1, count - 1);
