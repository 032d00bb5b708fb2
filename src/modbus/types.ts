import type { ErrorCode } from '../common';
import type { OptionsOf } from '../settings';
import type { REQUEST_OPTIONS } from './master/settings/options';
import type { ExceptionName } from './pdu/exceptions';
import type { ByteOrder, DataType } from './pdu/format';

type Numeric = number | string;
type Value = number | bigint | boolean | string;

export interface ModbusField {
  name: string;
  address: Numeric;
  /** Registers of a string. */
  quantity?: Numeric;
  dataType?: DataType;
  byteOrder?: ByteOrder;
  /** The value is raw × `scale` × 10^(the field that `scaleBy` names) + `offset`. */
  scale?: Numeric;
  scaleBy?: string;
  offset?: Numeric;
  /** In a map [`holding`]. Among a request's own `fields` it follows `fc`. */
  table?: 'holding' | 'input' | 'coil' | 'discrete';
  /** `3` gives a boolean, `'4-7'` a number. */
  bits?: Numeric;
  /** Texts by raw value, also as `'0=Off; 1=On'`. */
  labels?: Readonly<Record<string, string>> | string;
  /** Raw bit patterns that give null. */
  invalid?: Numeric | readonly Numeric[];
  /** A string ends at its first NUL, and loses its padding of spaces. */
  trim?: boolean;
  unit?: string;
  writable?: boolean;
  /** A write outside them is refused. They apply to the scaled value. */
  min?: Numeric;
  max?: Numeric;
  /** False: never polled, as for a command register [true]. */
  read?: boolean;
  /** Read in a request of its own, so it may overlap another field. */
  alone?: boolean;
  /** The top bit of the value, or of its `bits`, is the sign. */
  signMagnitude?: boolean;
  /** The whole value is one register, as on Enron and Daniel devices. */
  wide?: boolean;
  /** Fields of one message that have the same `sync` leave in one write. */
  sync?: string;
  /** For `openDevices`: this field's own period, and the change that it must exceed to be reported. */
  pollMs?: Numeric;
  deadband?: Numeric;
  description?: string;
  /** For Home Assistant. */
  deviceClass?: string;
  stateClass?: string;
}

/** One kind of device's registers. */
export interface ModbusMap {
  fields: readonly ModbusField[];
  maxGap?: Numeric;
  maxRegisters?: Numeric;
  /** Neighbouring fields of one message leave in one write [false]. */
  joinWrites?: boolean;
}

/** Numbers may come as text. Defaults are in brackets. */
export interface ModbusRequest extends OptionsOf<typeof REQUEST_OPTIONS, Numeric> {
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
  /** The longest read that fields are joined into [125]. */
  maxRegisters?: Numeric;
  /** In place of `fields`. With `fc` 1 to 4, only that table is read. */
  map?: ModbusMap;
  /** Values to write, by the names of `map` or `fields`. */
  write?: Readonly<Record<string, Value>>;
  /** With any `fc`, in place of an address: the request's data bytes. The reply's come as the payload. */
  data?: Uint8Array | readonly number[];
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

/** Null is a value that the device marks as invalid, or that a `partial` request could not read. */
export type FieldValue = ModbusValue | null;

/** A field as Read now finds it. JSON has no NaN and no infinity, so those come as text. */
export type Reading = { value: FieldValue } | { error: string; code: ErrorCode };

/** Whatever a request may give. */
export type AnyResult = ModbusResult<ModbusResult['payload'] | Record<string, FieldValue> | Uint8Array>;

export interface ModbusResult<Payload = ModbusValue[] | Record<string, ModbusValue>> {
  /** The values read or written; by name for `fields` and for function code 43. */
  payload: Payload;
  /** When the last reply had come, in ms since 1970. */
  timestamp?: number;
  /** By name, where any field has a unit. */
  units?: Record<string, string>;
  modbus: ModbusTarget & {
    /** The data bytes of the replies, joined. */
    raw: Buffer;
    /** With `anyUnit`, who answered. */
    replyUnit?: number;
    /** The requests that `fields` took, in the order of `raw`. They have `fc` if they span tables. */
    reads?: { fc?: number; address: number; quantity: number }[];
    /** The requests that `write` took. */
    writes?: { fc: number; address: number; quantity: number }[];
    /** With `partial`, the reads that failed. */
    errors?: ReadFailure[];
  };
}

export interface ModbusFailure extends Partial<ModbusTarget> {
  /** `TIMEOUT`, `CRC`, `EXCEPTION`, `CHANGED`, `BUSY`, `INVALID`, or the code of the fault that put the port out of service. */
  code: ErrorCode;
  exception?: number;
  exceptionName?: ExceptionName;
  /** With `CHANGED`, what the device took: the raw register, the coil, or the two masks. */
  confirmed?: (number | boolean)[];
  /** The fields of a `write` that were written before it failed. */
  written?: string[];
}

export interface ReadFailure extends ModbusFailure {
  message: string;
  /** The names that it was for. */
  fields: string[];
}

export interface DeviceState {
  name: string;
  unitid: number;
  /** Undefined until it has answered, or has failed often enough. */
  online?: boolean;
  values: Record<string, FieldValue>;
}

/** What is new of one of several devices. */
export interface DeviceValues {
  /** The unit's name. */
  topic: string;
  /** By name. A value that is no longer known is null. */
  payload: Record<string, FieldValue>;
  units: Record<string, string>;
  /** When they were read, in ms since 1970. */
  timestamp: number;
}

/** For an MQTT client to publish. An object is to be sent as JSON. */
export interface MqttMessage {
  topic: string;
  payload: string | object;
  qos: 0 | 1;
  retain: boolean;
}

/** What a master has written to a slave. */
export interface SlaveWrite {
  /** By name with a map. Else the registers, or the coils as booleans. */
  payload: (number | boolean)[] | Record<string, FieldValue>;
  units?: Record<string, string>;
  /** `unitid` is 0 for a broadcast. */
  modbus: { unitid: number; fc: number; table: string; address: number; quantity: number; raw: Buffer };
}

/** A transaction that a listener has heard. */
export interface HeardResult {
  /** When its last frame ended, in ms since 1970. */
  timestamp?: number;
  /** What was read or written, as in `SlaveWrite`. The data bytes for any other function code, and null if it failed. */
  payload: SlaveWrite['payload'] | Buffer | null;
  units?: Record<string, string>;
  modbus: ModbusTarget & {
    raw: Buffer;
    /** From the end of the request to the start of the reply. */
    replyMs?: number;
    /** Who answered a request to a reserved id, such as 255. */
    replyUnit?: number;
    /** Only if it failed: `TIMEOUT`, `CRC`, `CHANGED` or `EXCEPTION`; or `UNCERTAIN`, if its reply may have been a retry. */
    code?: ErrorCode;
    exception?: number;
    exceptionName?: ExceptionName;
  };
}
