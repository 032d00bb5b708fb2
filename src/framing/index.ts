import { delimiterRule } from './delimiter';
import { lengthRule } from './length';
import { noneRule } from './none';
import type { FramerOptions } from './options';
import { prefixRule } from './prefix';
import { silenceRule } from './silence';
import { StreamFramer } from './stream-framer';
import type { Frame, Framer } from './types';
import { windowRule } from './window';

export type { FramerOptions } from './options';
export { runsOf } from './runs';
export type { Chunk, Frame, Framer, LineError, Mark } from './types';

const RULES = {
  delimiter: delimiterRule,
  length: lengthRule,
  prefix: prefixRule,
  silence: silenceRule,
  timeout: windowRule,
  none: noneRule,
};

export function createFramer(options: FramerOptions, emit: (frame: Frame) => void): Framer {
  return new StreamFramer(options, RULES[options.split](options), emit);
}
