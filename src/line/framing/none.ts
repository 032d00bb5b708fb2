import type { FramerOptions } from './options';
import type { Rule } from './rule';

/** A frame is whatever has arrived. */
export function noneRule({ start, strip }: FramerOptions): Rule {
  // A stripped start marker alone would make an empty frame, and the bytes that it announced would be dropped.
  const least = strip ? start.length + 1 : 1;
  return { measure: (held, offset) => (offset + held.length >= least ? { size: offset + held.length } : {}) };
}
