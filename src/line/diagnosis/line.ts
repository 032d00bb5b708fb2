import type { UartDevice } from '../../common';
import type { Arbiter, ArbitratedLine } from '../arbiter';
import type { Inbox } from '../inbox';

/** A line, as its diagnosis sees it. */
export interface DiagnosedLine extends ArbitratedLine {
  readonly device: UartDevice<never>;
  readonly inbox: Inbox;
  readonly arbiter: Arbiter;
}
