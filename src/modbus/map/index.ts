/** Values by name. The importer is left out, so that its libraries load only where a file is read. */
export { type Field, holdsBits, READ_CODE, type Table, TABLES, wordCount, wordsEach } from './field';
export { parseMap, RegisterMap } from './map';
export { decodeField, decodeFields, isPower, isWithinLimits, unitsOf } from './decode';
export { encodeFields, type EncodeOptions, fieldNamed, holdsNull, masksOf, type Patch } from './encode';
export { bytesOfWords, wordsOfBytes, wordsOfField, type WordsOf } from './words';
export { factorsToRead, keepsBits, type PlannedWrite, planWrites } from './writes';
