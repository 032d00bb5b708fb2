import type { FramerOptions } from './options';
import type { Rule } from './rule';

/** Every frame has the same size. */
export function lengthRule({ length }: FramerOptions): Rule {
  let size = 1;
  return {
    begin: (_position, startLength) => void (size = Math.max(length, startLength, 1)),
    measure: () => ({ size }),
  };
}
