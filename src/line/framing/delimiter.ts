import { Marker } from './marker';
import type { FramerOptions } from './options';
import type { Extent, Rule } from './rule';

/** A frame ends `trailer` bytes after its delimiter. */
export function delimiterRule({ delimiter, start, trailer }: FramerOptions): Rule {
  if (delimiter.length === 0) throw new RangeError('The delimiter is empty. Give one, or choose another way to split.');
  const marker = new Marker(delimiter);
  let from = 0;
  let found: Extent | undefined;
  return {
    begin() {
      // Past the start marker, which may be the same bytes as the delimiter.
      from = start.length;
      found = undefined;
    },
    measure(held, offset) {
      if (found) return found;
      const index = marker.find(held, from - offset);
      if (index < 0) {
        from = offset + marker.resumeAt(held, from - offset);
        return { cutUpTo: from };
      }
      found = { size: offset + index + marker.length + trailer, delimiterAt: offset + index };
      return found;
    },
  };
}
