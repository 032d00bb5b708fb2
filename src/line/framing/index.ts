export { ByteStream } from './byte-stream';
export type { FramerOptions } from './options';
export type { Question } from './reading';
export { runsOf } from './runs';
export type { Chunk, Frame, LineError, Mark } from './types';
