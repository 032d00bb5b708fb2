/** What every layer needs. Pure, so the editor runs it too. */
export { type ErrorCode, isOutage } from './codes';
export * from './describe';
export * from './problem';
export { Queue } from './queue';
export * from './mend';
export { guarded } from './guarded';
export { crc16, reflectedCrc16 } from './crc';
export { BURSTS, CHANGES, logOnce, Once, RECURRING } from './once';
export { sliceOf, spacingMs } from './spacing';
export * from './uart-device';
export * from './word-format';
