export { ChipDriver } from './chip-driver';
export { ChipUart } from './chip-uart';
export { detect } from './lifecycle/detect';
export { explainFault } from './lifecycle/faults';
export type { ChipState } from './lifecycle/lifecycle';
export type { Level, Pin, PinHistory, SafeCause } from './pins/pins';
export * from './types';
export type { Sighting, Survey } from './probes/survey';
