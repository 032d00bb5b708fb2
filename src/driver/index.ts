export { ChipDriver } from './chip-driver';
export { detect } from './lifecycle/detect';
export { explainFault } from './lifecycle/faults';
export type { ChipState } from './lifecycle/lifecycle';
export { holdsFarEnd } from './poll/pacing';
export type { Level, Pin } from './pins/pins';
export * from './types';
export type { Uart } from './uart';
export type { Sighting, Survey } from './probes/survey';
