/** Finding out what is on a line. Settings hold for one probe at a time, so the port is left as it was. */
export { parseRates, parseScan, type RatePlan, type ScanPlan } from './settings';
export { findRate } from './find-rate';
export { scanLine } from './scan-line';
export { withProber } from './prober';
export type { RateResult, Sampled, ScanResult } from './types';
