/** A run of bytes to look for. */
export class Marker {
  readonly length: number;
  private readonly bytes: Buffer;

  constructor(bytes: readonly number[]) {
    this.bytes = Buffer.from(bytes);
    this.length = bytes.length;
  }

  /** The first whole match at or after `from`, or -1. */
  find(held: Buffer, from: number): number {
    return held.indexOf(this.length === 1 ? this.bytes[0] : this.bytes, from);
  }

  /** Where `find` failed: the first place at which later bytes could still complete a match. */
  resumeAt(held: Buffer, from: number): number {
    let at = Math.max(from, held.length - this.length + 1);
    while (
      at < held.length &&
      (held[at] !== this.bytes[0] || this.bytes.compare(held, at, held.length, 0, held.length - at))
    )
      at++;
    return at;
  }
}
