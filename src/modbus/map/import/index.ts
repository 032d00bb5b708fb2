/** The importer with its workbook reader, for the command line and the library. The editor loads the two apart. */
import type { RawSettings } from '../../../settings';
import { type Import, importFile } from './file';
import { readWorkbook } from './workbook';

export { exportMap } from './export';
export { whyEmpty } from './file';
export { MAX_BYTES } from './text';
export type * from './types';

export const importMap = (file: string | Uint8Array, options: RawSettings = {}): Import =>
  importFile(file, options, readWorkbook);
