import type { ExceptionName } from './codec/exceptions';
import type { ByteOrder, DataType } from './codec/format';

type Numeric = number | string;
type Value = number | bigint | boolean | string;

export interface ModbusField {
  name: string;
  address: Numeric;
  /** Registers of a string. */
  quantity?: Numeric;
  dataType?: DataType;
  byteOrder?: ByteOrder;
  scale?: Numeric;
}

/** Numbers may come as text. Defaults are in brackets. */
export interface ModbusRequest {
  /** 1 to 6, 15, 16, 22, 23 or 43 [3]. */
  fc?: Numeric;
  /** 0 is a broadcast [1]. */
  unitid?: Numeric;
  /** As on the wire, from 0 [0]. */
  address?: Numeric;
  /** Registers or bits [one value to read, or all that `value` holds]. For function code 23, those to read. */
  quantity?: Numeric;
  /** What to write. Bytes go into registers as they are. For function code 22, the AND and the OR mask. */
  value?: Value | readonly Value[] | Uint8Array;
  /** Where function code 23 writes. */
  writeAddress?: Numeric;
  /** Of function code 43: 1 basic, 2 regular, 3 extended, 4 one object [1]. */
  readCode?: Numeric;
  objectId?: Numeric;
  dataType?: DataType;
  byteOrder?: ByteOrder;
  scale?: Numeric;
  /** Values to read by name, in place of `address` and `quantity`. */
  fields?: readonly ModbusField[] | string;
  /** Unlisted addresses in a row that a read of `fields` may cross [0]. */
  maxGap?: Numeric;
  /** [1000] */
  timeoutMs?: Numeric;
  /** [0] */
  retries?: Numeric;
}

/** What was asked. */
export interface ModbusTarget {
  unitid: number;
  fc: number;
  address?: number;
  quantity?: number;
  writeAddress?: number;
}

/** A 64-bit value that a number would round comes as decimal text. */
export type ModbusValue = number | boolean | string;

export interface ModbusResult {
  /** The values read or written; by name for `fields` and for function code 43. */
  payload: ModbusValue[] | Record<string, ModbusValue>;
  modbus: ModbusTarget & {
    /** The data bytes of the replies, joined. */
    raw: Uint8Array;
    /** The requests that `fields` took, in the order of `raw`. */
    reads?: { address: number; quantity: number }[];
  };
}

export interface ModbusFailure extends Partial<ModbusTarget> {
  /** `TIMEOUT`, `CRC`, `EXCEPTION`, `BUSY`, `INVALID`, or the code of the fault that put the port out of service. */
  code: string;
  exception?: number;
  exceptionName?: ExceptionName;
}
