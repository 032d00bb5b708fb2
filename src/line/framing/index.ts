export { ByteStream } from './byte-stream';
export { type FramerOptions, startsOf } from './options';
export { Marker } from './marker';
export type { Question } from './reading';
export { runsOf } from './runs';
export type { Chunk, Discard, Frame, LineError, Mark } from './types';
