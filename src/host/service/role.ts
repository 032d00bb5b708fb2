import type { Line } from '../../line/line';
import type { Subscriber } from '../../line/router';
import type { Settle, Turn } from '../../line/turn';
import type { RoleData } from '../protocol';

/** Code that lives beside a port in the service, so that it keeps time while Node-RED is blocked or deploying. */
export interface Role<Data extends RoleData = RoleData> extends Subscriber {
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
  readonly port: Line;
  /** Throws if the port takes no work. The turns that are left at `close` are withdrawn. */
  add(turn: Turn): void;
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

/**
 * The `call` of a feature's module, for work that belongs to a client's call and needs no role. It throws at once, or
 * ends later through `settle`. Without a request it only gets ready.
 */
export type ModuleCall<Request, Result> = (
  context: { readonly line: Line; readonly call: number; add(turn: Turn): void },
  request: Request | undefined,
  settle: Settle<Result>,
) => void;
