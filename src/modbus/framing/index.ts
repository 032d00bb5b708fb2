export { crc16 } from '../../common';
export * from './mbap';
export * from './reply-reader';
export * from './rtu';
export * from './line-decoder';
export * from './request-parser';
export * from './rtu-gap';
export type { RtuPiece } from './rtu-splitter';
