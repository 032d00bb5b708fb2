/** The silence between RTU frames: 3.5 characters, which the standard fixes at 1.75 ms above 19200 baud. The editor uses it too. */
export const rtuGapMs = (wordMs: number): number => Math.max(3.5 * wordMs, 1.75);
