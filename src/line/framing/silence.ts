import type { FramerOptions } from './options';
import type { Rule } from './rule';

/** When the silence after a byte is over. A word may be under way by then, and shows only once it is whole. */
export function silenceOverAt(lastAt: number, { silenceMs, wordMs }: FramerOptions): number {
  return lastAt + silenceMs + wordMs;
}

/** A frame ends when the line falls silent. */
export function silenceRule(options: FramerOptions): Rule {
  let lastAt = 0;
  return {
    arrived(chunk) {
      lastAt = chunk.lastAt;
    },
    measure: () => ({}),
    endsAt: () => silenceOverAt(lastAt, options),
  };
}
