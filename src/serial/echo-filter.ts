import { Queue, type UartEcho } from '../common';
import type { Input } from './os-port';

/** Bytes that a bus may add before the echo as its driver turns on. */
const MOST_STRAY = 2;
/** An adapter that is known to echo is given so much longer, since a late echo would pass for a reply. */
const PATIENCE_MS = 500;

interface Due {
  bytes: Buffer;
  /** No reply can be a copy of it. */
  telling: boolean;
  /** By when an echo has come. */
  until: number;
}

/**
 * Takes the echo out of what a port receives. Bytes come too late to tell it by time, as the chip does, so it goes by
 * content: what may be the echo is held back, and dropped once all of it has come.
 */
export class EchoFilter {
  /** Whether the adapter returns what is sent. Only a copy that cannot be a reply shows that it does. */
  private echoes?: boolean;
  private readonly due = new Queue<Due>();
  private matched = 0;
  private strays = 0;

  get state(): UartEcho {
    // An echo that was damaged looks like none, so its absence proves nothing.
    return this.echoes === undefined ? 'unknown' : this.echoes ? 'none' : 'possible';
  }

  /** Bytes are held back, so the line has not been heard to its end. */
  get holding(): boolean {
    return this.matched > 0 && this.echoes !== false;
  }

  get deadline(): number {
    return (this.due.first?.until ?? Infinity) + (this.echoes ? PATIENCE_MS : 0);
  }

  /** A message begins to leave. Gives the way to say by when its echo has come. */
  expect(bytes: Buffer, telling: boolean, now: number): (until: number) => void {
    // An echo that is overdue has been damaged, and must not be looked for in place of this one.
    while (this.due.first && this.due.first.until <= now && !this.matched) this.due.shift();
    const due = { bytes, telling, until: Infinity };
    this.due.push(due);
    return (until) => void (due.until = until);
  }

  filter(input: Input): Input {
    if (!this.due.size) return input;
    const { bytes } = input;
    const parts: Buffer[] = [];
    const marks: Input['marks'] = [];
    let length = 0;
    const pass = (part: Buffer) => void (parts.push(part), (length += part.length));
    for (let at = 0; at < bytes.length; at++) {
      const due = this.due.first;
      const own = input.marks.filter(({ from, to }) => from <= at && at < to);
      const fits = () => !own.length && bytes[at] === due?.bytes[this.matched];
      if (due && !fits()) {
        const isStray = !this.matched && (bytes[at] === 0 || bytes[at] === 0xff) && this.strays++ < MOST_STRAY;
        // Where an echo is sure to come, what differs from it had arrived before.
        if (!isStray) pass(this.echoes ? this.release() : this.giveUp());
      }
      const isEcho = due !== undefined && due === this.due.first && fits();
      if (!isEcho || this.echoes === false) {
        for (const { error } of own) marks.push({ from: length, to: length + 1, error });
        pass(bytes.subarray(at, at + 1));
      }
      if (!isEcho || ++this.matched < due.bytes.length) continue;
      if (due.telling) this.echoes = true;
      this.matched = this.strays = 0;
      this.due.shift();
    }
    return { bytes: Buffer.concat(parts), marks };
  }

  /** The echo has not come. Gives what was held back. */
  giveUp(): Buffer {
    const held = this.release();
    this.echoes ??= false;
    this.strays = 0;
    this.due.shift();
    return held;
  }

  private release(): Buffer {
    const held = this.due.first?.bytes.subarray(0, this.holding ? this.matched : 0) ?? Buffer.alloc(0);
    this.matched = 0;
    return held;
  }
}
