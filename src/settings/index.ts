/** Reading what people type. Pure, so the editor runs it too. */
export * from './declare';
export { type Range, type RawSettings, Reader, variableIn } from './reader';
