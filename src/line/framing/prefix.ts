import { Marker } from './marker';
import type { FramerOptions } from './options';
import type { Extent, Rule } from './rule';

const FIELD_BYTES = { uint8: 1, uint16be: 2, uint16le: 2, uint32be: 4, uint32le: 4 };

/** A frame carries its own length. */
export function prefixRule({ prefixOffset, prefixType, prefixAdjust, start, maxFrame }: FramerOptions): Rule {
  const fieldBytes = FIELD_BYTES[prefixType];
  const header = Math.max(prefixOffset + fieldBytes, start.length);
  const marker = new Marker(start);
  let found: Extent | undefined;
  let searchFrom: number | undefined;

  function untilNextStart(held: Buffer, offset: number, from: number): Extent {
    const index = marker.find(held, from - offset);
    if (index >= 0) return (found = { size: offset + index, impossible: true });
    searchFrom = offset + marker.resumeAt(held, from - offset);
    return { cutUpTo: searchFrom - 1, impossible: true };
  }

  return {
    begin() {
      found = searchFrom = undefined;
    },
    measure(held, offset) {
      if (found) return found;
      if (searchFrom !== undefined) return untilNextStart(held, offset, searchFrom);
      if (held.length < header) return { cutUpTo: 0 };
      const field = held[prefixType.endsWith('le') ? 'readUIntLE' : 'readUIntBE'](prefixOffset, fieldBytes);
      const size = field + prefixAdjust;
      if (size < header) return (found = { size: header, impossible: true });
      if (size <= maxFrame) return (found = { size });
      // A damaged length could swallow good frames for hours. Without a start marker, it is the only guide there is.
      return start.length > 0 ? untilNextStart(held, offset, header) : (found = { size, impossible: true });
    },
  };
}
