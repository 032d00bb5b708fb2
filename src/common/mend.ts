/** Takes the copies that erratum E2 has made out of a frame again, where the frame's checksum shows which they are. */

/** A run of equal bytes that may hold `copies` too many. Of the runs of one `burst`, one does at most. */
export interface Suspect {
  from: number;
  to: number;
  burst: number;
  copies: number;
}

export interface Mended {
  frame: Uint8Array;
  /** How many of the given bytes it was made of. */
  used: number;
}

/** A wrong try passes a checksum once in 2^bits, so these keep a false mend below 1 in 128 and 1 in 64. */
const MOST_TRIES = { 16: 512, 8: 4 } as const;
/** Bytes to check in all tries together, so that a mend cannot starve the FIFO. */
const MOST_WORK = 256 * 1024;

/** Every way to choose one run from each burst, but for `spared` bursts. */
function* choices(bursts: Suspect[][], spared: number, at = 0): Generator<Suspect[]> {
  if (spared > bursts.length - at) return;
  if (at === bursts.length) {
    yield [];
    return;
  }
  for (const rest of choices(bursts, spared, at + 1)) for (const run of bursts[at]) yield [run, ...rest];
  if (spared) yield* choices(bursts, spared - 1, at + 1);
}

/** How many choices there are, by the number of bursts spared. */
function countChoices(bursts: Suspect[][]): number[] {
  return bursts.reduce(
    (counts, { length }) => [...counts, 0].map((count, spared) => count * length + (counts[spared - 1] ?? 0)),
    [1],
  );
}

function without(bytes: Uint8Array, runs: Suspect[]): Uint8Array {
  const kept = new Uint8Array(bytes.length);
  let [length, from] = [0, 0];
  for (const run of runs) {
    if (run.from > from) kept.set(bytes.subarray(from, run.from), length);
    length += Math.max(run.from - from, 0);
    from = Math.max(from, run.from) + run.copies;
  }
  const rest = bytes.subarray(from);
  kept.set(rest, length);
  return kept.subarray(0, length + rest.length);
}

const same = (a: Uint8Array, b: Uint8Array) => a.length === b.length && a.every((byte, i) => byte === b[i]);

/**
 * `bytes` start with the frame, and may go on past it. `soundSize` gives the size of the frame at the head of a try
 * if its checksum holds. The likeliest tries come first: those that find a copy in every burst. Tries that are
 * equally likely are made all or not at all, and there is a result only if it alone passes.
 */
export function mend(
  bytes: Uint8Array,
  suspects: readonly Suspect[],
  bits: keyof typeof MOST_TRIES,
  soundSize: (tried: Uint8Array) => number | undefined,
): Mended | undefined {
  const byBurst = new Map<number, Suspect[]>();
  for (const run of [...suspects].sort((a, b) => a.from - b.from)) {
    const from = Math.max(run.from, 0);
    if (Math.min(run.to, bytes.length) - from < run.copies) continue;
    byBurst.set(run.burst, [...(byBurst.get(run.burst) ?? []), { ...run, from }]);
  }
  const bursts = [...byBurst.values()];
  const counts = countChoices(bursts);
  let triesLeft = Math.min(MOST_TRIES[bits], MOST_WORK / bytes.length);

  for (let spared = 0; spared < bursts.length; spared++) {
    if ((triesLeft -= counts[spared]) < 0) return undefined;
    let found: Mended | undefined;
    for (const runs of choices(bursts, spared)) {
      const tried = without(bytes, runs);
      const size = soundSize(tried);
      if (size === undefined) continue;
      const frame = tried.subarray(0, size);
      if (found && !same(found.frame, frame)) return undefined;
      // A run that begins in the frame takes its copies along, also if it is the frame's last byte.
      const used = runs.reduce((end, { from, copies }) => (from < end ? end + copies : end), size);
      if (!found || used > found.used) found = { frame, used };
    }
    if (found) return found;
  }
  return undefined;
}
