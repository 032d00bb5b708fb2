import type { Chunk, LineError } from './types';

export interface Run {
  bytes: Buffer;
  errors?: LineError[];
}

/** Cuts a chunk where marked bytes meet sound ones, so that a stream without frames can say which are which. */
export function runsOf({ bytes, marks }: Chunk): Run[] {
  const runs: Run[] = [];
  const sorted = [...marks].sort((a, b) => a.from - b.from);
  let at = 0;
  for (let i = 0; i < sorted.length;) {
    const { from } = sorted[i];
    if (from > at) runs.push({ bytes: bytes.subarray(at, from) });
    const errors = new Set<LineError>();
    for (at = from; i < sorted.length && sorted[i].from <= at; i++) {
      at = Math.max(at, sorted[i].to);
      errors.add(sorted[i].error);
    }
    runs.push({ bytes: bytes.subarray(from, at), errors: [...errors] });
  }
  if (at < bytes.length) runs.push({ bytes: bytes.subarray(at) });
  return runs;
}
