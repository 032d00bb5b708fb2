import type { FramerOptions } from './options';
import type { Rule } from './rule';

/** Every frame has the same size. */
export function lengthRule({ length, start }: FramerOptions): Rule {
  const extent = { size: Math.max(length, start.length, 1) };
  return { measure: () => extent };
}
