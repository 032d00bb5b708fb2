export * from './crc';
export * from './rtu';
