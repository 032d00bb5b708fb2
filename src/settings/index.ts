/** Reading what people type. Pure, so the editor runs it too. */
export { parseBus } from './bus';
export { parseChip } from './chip';
export { readLineOf } from './line';
export { parseInput, parseLevel, parseOutput, SIGNAL_PINS } from './pins';
export { type Range, Reader, variableIn } from './reader';
export { parseStatus, type StatusSettings } from './status';
export type * from './types';
export { parseUart } from './uart';
