import type { Platform } from '../service/platform';
import type { Service } from '../service/service';

/** Ties a service to real time. */
export interface Runner {
  readonly platform: Platform;
  /** Does what is due by now. */
  work(service: Service): void;
  /**
   * Waits for the next work if it can. Returns the milliseconds that the event loop is to wait instead, or `undefined`
   * if work is due and the event loop has nothing to do.
   */
  wait(service: Service, longestMs: number, channelBlocked: boolean): number | undefined;
}
