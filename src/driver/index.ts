export { ChipDriver, type ChipState } from './chip-driver';
export { detect } from './detect';
export { explainFault } from './faults';
export { holdsFarEnd } from './pacing';
export type { Level, Pin } from './pins';
export * from './types';
export type { Uart } from './uart';
