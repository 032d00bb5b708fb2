import type { BusCost, RegisterBus } from '../bus/register-bus';
import type { Clock } from '../bus/transport';
import type { LineSettings } from '../chip';
import type { Switches } from '../common';

export { noCounts } from '../common';
export type { Counts, LineEvent, Received, Switches, Transmission, UartListener, WordError, WordMark } from '../common';

/** An open way to a chip. */
export interface Link {
  bus: RegisterBus;
  cost: BusCost;
  clock: Clock;
}

/** Work that takes time. It yields the time at which to go on, and may be resumed sooner. */
export type Procedure<Result = void> = Generator<number, Result, void>;

export function* sleep(clock: Clock, ms: number): Procedure {
  for (const end = clock.now() + ms; clock.now() < end;) yield end;
}

export interface LineConfig extends LineSettings, Switches {
  /** The shortest time on the line that the listener must tell apart; 0 if it does not care. */
  resolutionMs: number;
  /** The listener needs the place of each break, so the words around it are read with their flags. */
  exactErrors?: boolean;
  /** How long the line is high after a break, if longer than two bits. */
  markMs: number;
}
