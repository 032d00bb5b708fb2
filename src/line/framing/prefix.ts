import { Marker } from './marker';
import { type FramerOptions, startsOf } from './options';
import type { Extent, Rule } from './rule';

const FIELD_BYTES = { uint8: 1, uint16be: 2, uint16le: 2, uint32be: 4, uint32le: 4 };

/**
 * A frame carries its own length. If no frame can have that length, its start marker may have been a chance byte, such
 * as the flag that closed the frame before. So the next start marker is looked for from its second byte on.
 */
export function prefixRule(options: FramerOptions): Rule {
  const { prefixOffset, prefixType, prefixAdjust, maxFrame } = options;
  const fieldBytes = FIELD_BYTES[prefixType];
  const start = new Marker(...startsOf(options));
  let header = 0;
  let found: Extent | undefined;
  let search: { from: number; upTo: number } | undefined;

  function untilNextStart(held: Buffer, offset: number, { from, upTo }: { from: number; upTo: number }): Extent {
    const index = start.find(held, from - offset);
    const next = offset + (index < 0 ? start.resumeAt(held, from - offset) : index);
    if (index >= 0 || next >= upTo) return (found = { size: Math.min(next, upTo), impossible: true });
    search = { from: next, upTo };
    return { cutUpTo: next - 1, impossible: true };
  }

  return {
    begin(_position, startLength) {
      header = Math.max(prefixOffset + fieldBytes, startLength);
      found = search = undefined;
    },
    measure(held, offset) {
      if (found) return found;
      if (search) return untilNextStart(held, offset, search);
      if (held.length < header) return { cutUpTo: 0 };
      const field = held[prefixType.endsWith('le') ? 'readUIntLE' : 'readUIntBE'](prefixOffset, fieldBytes);
      const size = field + prefixAdjust;
      if (size >= header && size <= maxFrame) return (found = { size });
      // Without a start marker, the length is the only guide until the sender pauses.
      if (!start.length) return (found = { size: Math.max(size, header), impossible: true });
      return untilNextStart(held, offset, { from: 1, upTo: size < header ? header : Infinity });
    },
  };
}
