/** The library: the chip without Node-RED. All that is exported here is for keeps. */
export { Max3109Error, ModbusError } from './library/errors';
export { openChip } from './library/open-chip';
export { presets } from './library/options';
export type {
  ChipOptions,
  CounterOptions,
  DevicesOptions,
  InputOptions,
  LineOptions,
  ListenerOptions,
  ModbusOptions,
  OutputOptions,
  RateOptions,
  RequestOptions,
  ScanOptions,
  SlaveOptions,
  TtyOptions,
  UartChange,
  UartOptions,
  WordFormat,
} from './library/options';
export type * from './library/types';
export * from './library/maps';
