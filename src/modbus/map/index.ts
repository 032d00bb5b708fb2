/** Values by name. The importer is left out, so that its libraries load only where a file is read. */
export { type Field, holdsBits, READ_CODE, type Table, TABLE_READ_BY, TABLES } from './field';
export { parseMap, RegisterMap } from './map';
export { decodeField, decodeFields, unitsOf } from './decode';
export { applyPatch, encodeFields, type EncodeOptions, fieldNamed, type Patch } from './encode';
export { bytesOfWords, RegisterImage, wordsOfBytes, type WordsOf } from './image';
