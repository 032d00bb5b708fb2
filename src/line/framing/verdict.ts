import { mend } from '../../common';
import { type Backlog, flagOf } from './backlog';
import { CHECKSUMS } from './checksums';
import { isCounted } from './options';
import type { Shape } from './shape';

/** What its checksum says of the whole frame at the head of a backlog. */
export interface Verdict {
  /** Flags to add, and to take away. */
  set: number;
  clear: number;
  /** The frame without the bytes that the chip had doubled, and how many of the backlog's it stands for. */
  mended?: { frame: Buffer; used: number };
}

const DOUBLED = flagOf('doubled');
const FAILED: Verdict = { set: flagOf('checksum'), clear: 0 };

const asBuffer = (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** A doubled byte may have pushed the frame's end out, so unless the line has `paused` this may want more bytes. */
export function judge(shape: Shape, backlog: Backlog, size: number, paused: boolean): Verdict | 'wait' | undefined {
  const { options } = shape;
  const checksum = CHECKSUMS[options.checksum];
  if (!checksum) return undefined;
  const held = backlog.bytes;
  const suspects = backlog.suspects(size);
  const copies = [...new Map(suspects.map((run) => [run.burst, run.copies])).values()].reduce((a, b) => a + b, 0);
  if (checksum.holds(held.subarray(0, size), options)) {
    // Two copies cancel out in eight bits too easily.
    return { set: 0, clear: checksum.bits === 16 || copies < 2 ? DOUBLED : 0 };
  }
  if (!copies) return FAILED;
  const { split, trailer } = options;
  const counts = isCounted(options) || (split === 'delimiter' && trailer !== 'line' && trailer > 0);
  if (counts && held.length < size + copies && !paused) return 'wait';
  const found = mend(held.subarray(0, counts ? size + copies : size), suspects, checksum.bits, (bytes) => {
    const tried = asBuffer(bytes);
    const { size = Infinity } = shape.measure(tried);
    return size <= tried.length && checksum.holds(tried.subarray(0, size), options) ? size : undefined;
  });
  return found ? { set: 0, clear: DOUBLED, mended: { frame: asBuffer(found.frame), used: found.used } } : FAILED;
}
