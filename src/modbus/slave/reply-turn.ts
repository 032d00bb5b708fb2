import type { Line } from '../../line/line';
import { type Send, Turn } from '../../line/turn';
import { gapMs } from '../framing';

/** A slave's reply, on its way to the line. Its responder fails it when the master has gone on. */
export class ReplyTurn extends Turn {
  /** The line must be looked at again before this reply may leave. */
  lookAt = 0;

  constructor(
    private readonly line: Line,
    private readonly transmit: (send: Send) => void,
  ) {
    super({ start: 'silence', priority: 'high', answers: true, reads: true });
  }

  override notBefore(): number {
    return this.lookAt;
  }

  override silence() {
    return { gapMs: gapMs(this.line), patienceMs: Infinity };
  }

  begin(send: Send): void {
    this.end();
    this.transmit(send);
  }

  protected failed(): void {
    // The master's own time-out tells it.
  }
}
