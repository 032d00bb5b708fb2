/**
 * Learns whether this chip signals a bad word as it arrives, or as it is read. The datasheet allows both (U2).
 * Until that is known, a signal during a read may concern the words read or those behind them.
 */
export class ErrorSignal {
  comes: 'on arrival' | 'on reading' | undefined;
  private missedAnArrival = false;

  /** A break has arrived, while no other flag stood in LSR. */
  breakArrived(signalled: boolean): void {
    if (!signalled) this.missedAnArrival = true;
  }

  /** A bad word was read after a sound one. */
  badWordRead(signalled: boolean): void {
    if (!signalled) this.comes = 'on arrival';
    else if (this.missedAnArrival) this.comes ??= 'on reading';
  }
}
