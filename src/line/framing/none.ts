import type { FramerOptions } from './options';
import type { Rule } from './rule';

/** A frame is whatever has arrived. */
export function noneRule({ strip }: FramerOptions): Rule {
  let least = 1;
  return {
    // A stripped start marker alone would make an empty frame, and the bytes that it announced would be dropped.
    begin: (_position, startLength) => void (least = strip ? startLength + 1 : 1),
    measure: (held, offset) => (offset + held.length >= least ? { size: offset + held.length } : {}),
  };
}
