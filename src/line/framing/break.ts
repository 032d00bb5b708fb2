import type { FramerOptions } from './options';
import type { Rule } from './rule';
import { silenceOverAt } from './silence';

/** A frame is what lies between two breaks. With `silenceMs`, the last one need not wait for the next break. */
export function breakRule(options: FramerOptions): Rule {
  const breaks: number[] = [];
  let framePosition = 0;
  let lastAt = 0;
  return {
    arrived(chunk, position) {
      lastAt = chunk.lastAt;
      for (const { from, error } of chunk.marks) if (error === 'break') breaks.push(position + from);
    },
    opensAfter(position) {
      while (breaks[0] < position) breaks.shift();
      const first = breaks.shift();
      return first === undefined ? undefined : first + 1 - position;
    },
    begin: (position) => void (framePosition = position),
    measure: () => (breaks.length ? { size: breaks[0] - framePosition } : {}),
    endsAt: () => (options.silenceMs ? silenceOverAt(lastAt, options) : Infinity),
  };
}
