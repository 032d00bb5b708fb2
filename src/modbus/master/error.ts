import { Max3109Error } from '../../common';
import type { ModbusFailure } from '../types';

/** A Modbus request that failed. `modbus` is plain data, fit to go on a message. */
export class ModbusError extends Max3109Error {
  constructor(
    message: string,
    readonly modbus: ModbusFailure,
  ) {
    super(modbus.code, message);
    this.name = 'ModbusError';
  }
}
