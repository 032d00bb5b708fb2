import type { Max3109Error } from '../chip/problem';
import { ModbusError as MasterError } from '../ports';
import type { ModbusFailure } from './types';

export { Max3109Error } from '../chip/problem';

/** A Modbus request that failed. */
export interface ModbusError extends Max3109Error {
  readonly modbus: ModbusFailure;
}

/** For `instanceof`. */
export const ModbusError: abstract new (...args: never) => ModbusError = MasterError;
