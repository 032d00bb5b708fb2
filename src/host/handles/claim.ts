import { Max3109Error } from '../../common';
import type { RawSettings } from '../../settings';
import type { RoleData } from '../client';
import type { Role } from './role';
import type { Answer, RawLine } from './types';

/** Who owns what is sent: a node, a TCP client or the like, whose calls end when it aborts; or the port itself. */
export type Owner = AbortSignal | 'port';

/**
 * A `resident` is part of the flow, and is never refused: a slave or a listener gives way to it. A `guest`, such as the
 * sidebar, gives way to both. An `observer` only tries rates, which a listener can bear but a slave cannot.
 */
export type Standing = 'resident' | 'guest' | 'observer';

/** One who follows another master on a port. */
export interface Follower {
  /** As in `the max3109-slave node "Boiler"`. */
  name: string;
  answers: boolean;
}

/** The only way to send on a port. Every call ends once, and is never repeated behind the caller's back. */
export interface Claim extends RawLine {
  /** Sends `payload`, with the other fields that `max3109-out` takes. Resolves when the last stop bit has left. */
  write(message: RawSettings): Promise<void>;
  /** Sends as `write` does, and waits for the next frame. Without a payload nothing is asked. */
  request(message: RawSettings): Promise<Answer | undefined>;
  /** Has a feature's module in the service serve a request. `signal` is that of a part of the owner, and ends it sooner. */
  callModule(file: string, request: unknown, signal?: AbortSignal): Promise<unknown>;
  /** Opens a role that sends. It is closed when the owner ends. */
  openRole<Data extends RoleData>(file: string, settings: Data['settings']): Role<Data>;
}

/** Throws if a claim of this standing cannot share the port with these followers. */
export function checkStanding(standing: Standing, followers: Iterable<Follower>): void {
  for (const { name, answers } of standing === 'resident' ? [] : followers) {
    if (standing === 'guest') {
      const message = `Nothing was sent: ${name} follows another master on that UART, and a Modbus line has one master.`;
      throw new Max3109Error('CONFLICT', `${message} Choose another UART, or disable that node.`);
    }
    if (answers) {
      const message = `While the rates are tried, ${name} could not answer its master. Disable that node first.`;
      throw new Max3109Error('CONFLICT', message);
    }
  }
}
