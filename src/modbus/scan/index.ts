/** Finding out what is on a line. Settings hold for one probe at a time, so the port is left as it was. */
export { parseRates, parseScan, type RatePlan, type ScanPlan } from '../../settings/modbus/scan';
export { findRate, type RateProgress, type RateResult, type Sampled } from './find-rate';
export { type FoundUnit, scanLine, type ScanProgress, type ScanResult } from './scan-line';
export { withProber } from './prober';
