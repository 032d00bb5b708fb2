import type { ByteOrder, DataType } from '../../pdu/format';
import type { ModbusField, ModbusMap } from '../../types';

/** What a column of a table may hold: a key of a field, or something that becomes one. */
export type ColumnRole =
  Exclude<keyof ModbusField, 'quantity'> | 'length' | 'registers' | 'bytes' | 'divisor' | 'formula' | 'fc' | 'unitid';

/** Answers to what a file leaves open. */
export interface ImportOptions {
  /** `wire` counts from 0, `one` from 1, and `modicon` takes the table from the first digit. */
  numbering?: 'wire' | 'one' | 'modicon';
  /** For rows that name none. */
  table?: ModbusField['table'];
  dataType?: DataType;
  byteOrder?: ByteOrder;
  /** The address of a SunSpec model's first register. */
  base?: number | string;
  /** Whose rows to take from a file of several units [the first]. */
  unitid?: number | string;
  /** From a file of several lines: the name of Home Assistant's hub, or the id of ESPHome's `modbus` [the first]. */
  hub?: string;
  /** What a bare list of Home Assistant's entities is a list of. */
  entities?: 'sensors' | 'binary_sensors' | 'switches';
  /** How often a SunSpec model's repeating groups come: `4`, or by name, as in `NCrv=2, NPt=10`. */
  count?: number | string;
  /** The name of a workbook's sheet. */
  sheet?: string;
  /** Whether the table's ranges are of the raw or of the scaled value. */
  ranges?: 'raw' | 'scaled';
  /** Of addresses that have no `0x`. */
  radix?: 'decimal' | 'hex';
  /** What the numbers of the scale column do to a raw value. */
  scaling?: 'multiply' | 'divide' | 'power';
  /** What each column holds, in place of what its title says. An empty text leaves one out. */
  columns?: readonly (ColumnRole | '')[];
}

/** The export of a map also gives that map's own settings. */
export interface ImportedMap extends ModbusMap {
  format: 'table' | 'iobroker' | 'homeassistant' | 'esphome' | 'sunspec' | 'export';
  fields: ModbusField[];
  /** The rows that gave no field. */
  skipped: { line: number; reason: string }[];
  /** What was assumed, or looks doubtful. Without lines, it is about the whole file. */
  notes: { message: string; lines: number[] }[];
}
