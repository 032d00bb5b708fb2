import type { Max3109Error } from '../common/problem';
import { ModbusError as MasterError } from '../modbus/master';
import type { ModbusFailure } from './types';

export { Max3109Error } from '../common/problem';

/** A Modbus request that failed. */
export interface ModbusError extends Max3109Error {
  readonly modbus: ModbusFailure;
}

/** For `instanceof`. */
export const ModbusError: abstract new (...args: never) => ModbusError = MasterError;
