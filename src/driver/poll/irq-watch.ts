import type { IrqLine } from '../../bus/transport';

/** The kernel may queue an edge a little after we have found its cause. */
const EDGE_GRACE_MS = 100;
const STUCK_POLLS = 3;

/** Follows the IRQ line, and tells when it cannot be relied on, so that the driver polls instead. */
export class IrqWatch {
  /** The line stayed low through a poll, so no edge will announce what is pending. */
  again = false;
  private signalled = false;
  private missedAt?: number;
  private lowForNothing = 0;
  private broken = false;

  constructor(
    readonly line: IrqLine,
    private readonly warn: (symptom: string) => void,
  ) {}

  get trusted(): boolean {
    return !this.broken && this.missedAt === undefined;
  }

  /** Whether the chip asks for a poll. */
  check(): boolean {
    const fell = this.line.fell();
    if (fell) this.missedAt = undefined;
    if (fell && this.broken && this.lowForNothing < STUCK_POLLS) this.broken = false;
    return (this.signalled = fell || this.again);
  }

  /** After a poll, with whether it found an enabled interrupt. */
  polled(found: boolean, now: number): void {
    const low = this.line.isLow();
    // Only a poll that the line asked for has been at both UARTs.
    if (!low || found) this.lowForNothing = this.broken && low ? this.lowForNothing : 0;
    else if (this.signalled) this.lowForNothing++;
    if (found && !this.signalled) this.missedAt ??= now;
    if (this.lowForNothing >= STUCK_POLLS) this.fail('is stuck low');
    else if (this.missedAt !== undefined && now - this.missedAt > EDGE_GRACE_MS) this.fail('does not signal');
    this.again = low && !this.broken;
  }

  /** After the chip was set up anew, an interrupt may be pending whose edge has passed. */
  restart(): void {
    this.again = true;
    this.missedAt = undefined;
  }

  private fail(symptom: string): void {
    if (!this.broken) this.warn(symptom);
    this.broken = true;
  }
}
