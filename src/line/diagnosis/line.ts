import type { Uart } from '../../driver';
import type { Inbox } from '../inbox';
import type { ScheduledLine, Scheduler } from '../scheduler';

/** A port, as its diagnosis sees it. */
export interface DiagnosedLine extends ScheduledLine {
  readonly uart: Uart;
  readonly inbox: Inbox;
  readonly scheduler: Scheduler;
}
