export * from './problem';
export * from './settings/types';
export { describe, hertz, hex } from './settings/describe';
export { Reader, variableIn } from './settings/reader';
