import { errorOf, Max3109Error } from '../common';
import * as importer from '../modbus/map/import';
import type { ImportedMap, ImportOptions } from '../modbus/map/import/types';
import type { ModbusMap } from '../modbus/types';
import { known } from './known-options';

export type { ImportedMap, ImportOptions, ModbusMap };

/**
 * Reads a register table, given as text or as a file's bytes. The result serves as a request's `map`. Throws a
 * Max3109Error; with the code `AMBIGUOUS`, its message names the option to give.
 */
export function importMap(file: string | Uint8Array, options: ImportOptions = {}): ImportedMap {
  if (typeof file !== 'string' && !(file instanceof Uint8Array)) {
    throw new Max3109Error('INVALID', "importMap takes a table's text, or a Buffer of it.");
  }
  const result = importer.importMap(file, known('importMap', options));
  if (result.ok && result.map.fields.length > 0) return result.map;
  if (result.ok) throw new Max3109Error('MISSING', importer.whyEmpty(result.map));
  const { code, setting, message } = result.problem;
  throw errorOf([
    {
      code,
      setting,
      message: code === 'AMBIGUOUS' && setting !== 'file' ? `${message} Give the option ${setting}.` : message,
    },
  ]);
}

/** The map's fields and settings as CSV, which `importMap` reads back. */
export const exportMap = (map: ModbusMap): string => importer.exportMap(map.fields, map);
