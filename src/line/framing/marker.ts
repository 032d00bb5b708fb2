/** Runs of bytes, any of which is looked for. None may hold another, or the match would depend on where a read ends. */
export class Marker {
  /** Of the longest run; 0 if there is none. */
  readonly length: number;
  private readonly runs: Buffer[];

  constructor(...runs: (readonly number[])[]) {
    this.runs = runs.filter((run) => run.length > 0).map((run) => Buffer.from(run));
    this.length = Math.max(0, ...runs.map((run) => run.length));
  }

  /** The first whole match at or after `from`, or -1. */
  find(held: Buffer, from: number): number {
    let first = -1;
    for (const run of this.runs) {
      const ahead = first < 0 ? held : held.subarray(0, first + run.length - 1);
      const index = ahead.indexOf(run.length === 1 ? run[0] : run, from);
      if (index >= 0) first = index;
    }
    return first;
  }

  /** The length of the run with which `held` begins; 0 if none. */
  lengthIn(held: Buffer): number {
    return this.runs.find((run) => run.every((byte, i) => held[i] === byte))?.length ?? 0;
  }

  /** Where `find` failed: the first place at which later bytes could still complete a match. */
  resumeAt(held: Buffer, from: number): number {
    let at = Math.max(from, held.length - this.length + 1);
    const beginsHere = (run: Buffer) =>
      held[at] === run[0] && run.length > held.length - at && !run.compare(held, at, held.length, 0, held.length - at);
    while (at < held.length && !this.runs.some(beginsHere)) at++;
    return at;
  }
}
