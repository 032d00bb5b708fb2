/** The time from one byte to the next, where only the first's and the last's are known. */
export const spacingMs = (count: number, firstAt: number, lastAt: number): number =>
  (lastAt - firstAt) / Math.max(1, count - 1);

interface Timed {
  bytes: Buffer;
  firstAt: number;
  lastAt: number;
  marks: readonly { from: number; to: number }[];
}

/** A part of a chunk of received bytes, with its times and marks. */
export function sliceOf<T extends Timed>(chunk: T, from: number, to = chunk.bytes.length): T {
  const { bytes, firstAt, lastAt } = chunk;
  if (from === 0 && to === bytes.length) return chunk;
  const spacing = spacingMs(bytes.length, firstAt, lastAt);
  const marks = chunk.marks
    .filter((mark) => mark.to > from && mark.from < to)
    .map((mark) => ({ ...mark, from: Math.max(mark.from, from) - from, to: Math.min(mark.to, to) - from }));
  const times = { firstAt: firstAt + from * spacing, lastAt: firstAt + (to - 1) * spacing };
  return { ...chunk, bytes: bytes.subarray(from, to), marks, ...times, ...(from > 0 && { addressed: false }) };
}
