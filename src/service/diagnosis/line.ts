import type { Uart } from '../../driver';
import type { Inbox } from '../port/inbox';
import type { ScheduledLine, Scheduler } from '../port/scheduler';

/** A port, as its diagnosis sees it. */
export interface DiagnosedLine extends ScheduledLine {
  readonly uart: Uart;
  readonly inbox: Inbox;
  readonly scheduler: Scheduler;
}
