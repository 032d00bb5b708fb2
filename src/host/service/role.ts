import type { Settle } from '../../line/exchange';
import type { PortSession } from '../../line/port-session';
import type { Job } from '../../line/scheduler';
import type { LineWatcher } from '../../line/watcher';
import type { RoleData } from '../protocol';

/** Code that lives beside a port in the service, so that it keeps time while Node-RED is blocked or deploying. */
export interface Role<Data extends RoleData = RoleData> extends LineWatcher {
  /** When it next wants `step`, whether or not the chip works. */
  readonly wakeAt?: number;
  /** Runs before and after each step of the driver, outside it. It must be cheap when there is nothing to do. */
  step?(): void;
  /** File descriptors that end the service's wait, with poll's event bits. The simulator looks by timer instead. */
  forEachFd?(visit: (fd: number, events: number) => void): void;
  /** Throws at once, or ends later through `settle`. */
  call?(request: Data['request'], settle: Settle<Data['reply']>): void;
  /** Also when its port closes or the service ends. */
  close?(): void;
}

export interface RoleContext<Data extends RoleData = RoleData> {
  readonly port: PortSession;
  /** A number for a job's `call`, which no other job has. */
  nextCall(): number;
  /** Gives the port a job, in its turn. Throws if the port takes no work. What is left at `close` is withdrawn. */
  add(job: Job): void;
  /** In order with the port's frames, and within their limit, against which `bytes` count. False if it was dropped. */
  emit(event: Data['event'], bytes?: number): boolean;
  /** Reaches the client at once, also during a deploy. It has no limit, so it is for changes only. */
  announce(status: Data['status']): void;
}

/** Throws if the role cannot be had. `state` is undefined the first time, unless the client has one. */
export type OpenRole<Data extends RoleData> = (
  context: RoleContext<Data>,
  settings: Data['settings'],
  state: Data['state'] | undefined,
) => Role<Data>;
