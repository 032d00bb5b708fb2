import type { LineConfig } from './types';

/** What holds the transmitter while the chip obeys one kind of flow control. */
export interface Holds {
  byTxDisabl: boolean;
  bySynchEn: boolean;
}

/** Which readings of the datasheet this chip has been found to take, where no one sequence is right on all. */
export class Findings {
  readonly holds: Partial<Record<LineConfig['flow'], Holds>> = {};
  /** A word written to a held transmitter can be lost as the last one ends. */
  losesAtWordEnd = false;
}
