import { ACK, NAK, STX } from './checksums';
import { Marker } from './marker';
import { type FramerOptions, startsOf } from './options';
import type { Extent, Rule } from './rule';

const LF = 0x0a;
const SLASH = 0x2f;

/** A frame ends with its delimiter and its trailer: so many bytes more, or the rest of the line. */
export function delimiterRule(options: FramerOptions): Rule {
  const { delimiter, checksum } = options;
  if (delimiter.length === 0) throw new RangeError('The delimiter is empty. Give one, or choose another way to split.');
  const marker = new Marker(delimiter);
  // Saved flows give DSMR's CRC and line end as 6 bytes, but some meters leave out the CRC's leading zeros.
  const trailer = checksum === 'dsmr' && options.trailer === 6 && delimiter.at(-1) === 0x21 ? 'line' : options.trailer;
  // In IEC 62056-21 only a block has the delimiter. An identification is one line, and ACK and NAK stand alone.
  const starts = startsOf(options);
  const betweenBlocks = checksum === 'bcc' && (!starts.length || starts.some(([first]) => first === STX));
  let from = 0;
  let extent: Extent = {};
  let toLineEnd = false;

  function untilLineEnd(held: Buffer, offset: number): Extent {
    toLineEnd = true;
    const index = held.indexOf(LF, Math.max(from - offset, 0));
    if (index >= 0) return (extent = { ...extent, size: offset + index + 1 });
    from = offset + held.length;
    return extent;
  }

  return {
    begin(_position, startLength) {
      // Past the start marker, which may be the same bytes as the delimiter.
      from = startLength;
      extent = {};
      toLineEnd = false;
    },
    measure(held, offset) {
      if (extent.size !== undefined) return extent;
      const first = betweenBlocks && !offset ? held[0] : undefined;
      if (first === ACK || first === NAK) return (extent = { size: Math.max(from, 1) });
      if (toLineEnd || first === SLASH) return untilLineEnd(held, offset);
      const index = marker.find(held, from - offset);
      if (index < 0) {
        from = offset + marker.resumeAt(held, from - offset);
        return { cutUpTo: from };
      }
      extent = { delimiterAt: offset + index };
      from = offset + index + marker.length;
      return trailer === 'line' ? untilLineEnd(held, offset) : (extent = { ...extent, size: from + trailer });
    },
  };
}
