import { Max3109Error, type WordMark } from '../common';
import type { SerialLine } from './settings';

export interface Input {
  bytes: Buffer;
  marks: WordMark[];
}

/** An open serial port of the operating system. No call waits, and any may throw once the port has gone. */
export interface OsPort {
  /** Ends the service's wait when there is input. A port without one is polled. */
  readonly fd?: number;
  /** An earlier call is still being carried out. */
  readonly busy: boolean;
  readonly actualBaud: number;
  /** Throws, naming the setting, if this port cannot take the line. It then runs as before. */
  configure(line: SerialLine & { rts: boolean }): void;
  read(): Input | undefined;
  /** Gives how many it has taken. */
  write(bytes: Buffer): number;
  /** Of the bytes that it has taken, those that it knows have not left. */
  unsent(): number;
  discardOutput(): void;
  setBreak(on: boolean): void;
  cts(): boolean;
  close(): void;
}

export type OpenOsPort = (path: string) => OsPort;

export const cannotTake = (path: string, setting: string, value: unknown, remedy = 'Choose another value.') =>
  new Max3109Error('INVALID', `${setting} is ${String(value)}, which ${path} cannot do. ${remedy}`);

export const portLocked = (path: string, by = 'Another program') =>
  new Max3109Error(
    'PORT_LOCKED',
    `${by} has locked ${path}. Close it ("fuser -v ${path}" names it), or choose another port. ` +
      'It may also be another UART that has this port under another name. ' +
      'The port opens by itself once it is free.',
  );

export const unplugged = (path: string, cause: string) =>
  new Max3109Error(
    'UNPLUGGED',
    `${path} has gone (${cause}). Plug the adapter in again: the port opens by itself. ` +
      'A name in /dev/serial/by-id stays the same when it comes back.',
  );
