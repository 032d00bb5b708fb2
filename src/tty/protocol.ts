import { basename, dirname, join } from 'node:path';
import type { ErrorCode } from '../common';
import type { WordError } from '../common';
import type { TtySettings } from './settings';

/** An event with a `message` is trouble. */
export type TtyEvent =
  | { event: 'open' | 'close' }
  | { event: 'rate'; baud: number; stopBits: number }
  | { event: 'refused'; baud: number; message: string }
  | { event: 'dropped'; direction: 'in' | 'out'; bytes: number; message: string }
  | { event: 'damaged'; errors: WordError[]; message: string };

export interface TtyStatus {
  /** Why there is no link. It is tried again every second. */
  error?: { code: ErrorCode; message: string };
  /** Where the link leads. */
  device?: string;
  /** Why the link may not serve everybody whom it is meant for. */
  caveat?: string;
  /** A program has it open. */
  open: boolean;
  /** The rate in force for that program, and the one that it asked for in vain. */
  baud?: number;
  refusedBaud?: number;
  /** It has stopped reading, and bytes are being dropped. */
  dropping?: boolean;
}

export interface TtyData {
  settings: TtySettings;
  state: never;
  request: never;
  reply: never;
  event: TtyEvent;
  status: TtyStatus;
}

/** The hidden file beside a link, which names its target. */
export const recordPathOf = (link: string): string => join(dirname(link), `.${basename(link)}.max3109`);
