/** The silence between two RTU frames: 3.5 characters. Above 19200 baud the standard fixes it at 1.75 ms. */
export const rtuGapMs = (wordMs: number): number => Math.max(3.5 * wordMs, 1.75);
