/** What crosses between a client and its service process: plain data and Buffers, in batches. */
import type { ErrorCode } from '../common';
import type { HostReport } from '../bus/linux/host';
import type { BusSettings, ChipSettings, PinSettings } from '../chip';
import type { RawSettings } from '../settings';
import type { UartSettings } from '../line/settings';
import type { ChipState, Counts, Level, LineEvent, Sighting, Survey, Switches } from '../driver';
import type { Frame, LineError } from '../line/framing';
import type { Trouble } from '../line/diagnosis/trouble';

export type { ChipState, Frame, HostReport, Level, LineError, LineEvent, Sighting, Survey, Trouble };

export interface Failure {
  code: ErrorCode;
  message: string;
}

/** A port's settings with all that was changed at run time. */
export interface PortConfig extends UartSettings, Switches {
  enabled: boolean;
}

export interface Change {
  /** In place of all that was before. */
  whole?: PortConfig;
  /** Read like the settings themselves. */
  settings?: RawSettings;
  switches?: Partial<Switches & { enabled: boolean }>;
}

export interface Outgoing {
  bytes: Buffer;
  /** A lasting change of rate, made just before. */
  baud?: number;
  address?: number;
  breakMs?: number;
  trigger?: number;
  delayBits?: number;
  /** Set in the service: it has a checksum, and a reply will show whether it came whole. */
  confirmed?: boolean;
  /** Set in the service: the call that it belongs to. */
  call?: number;
  /** The writer is raw and awaits a reply: requests stay off the line until that has come, or for this long. */
  holdMs?: number;
  /** That writer sets the line's format, so it may change it while it awaits the reply. */
  setsFormat?: boolean;
}

/** What one job may have in place of the port's own. */
export type LineFormat = Partial<Pick<UartSettings, 'baud' | 'dataBits' | 'parity' | 'stopBits'>>;

export interface TransactOptions {
  /** Takes the reply from whichever unit gives it. */
  anyUnit?: boolean;
  format?: LineFormat;
  /** In place of the port's: how long after a time-out the reply may still come. */
  lateMs?: number;
  /** A read is answered from a reply that is younger than this, unless a write to its unit was asked for since. */
  cacheMs?: number;
  /** After so long a wait for the line it fails as `BUSY`, unsent. */
  waitMs?: number;
}

export interface UnitReply {
  /** Who answered. */
  unit: number;
  pdu: Buffer;
  /** Nothing was sent. */
  cached?: true;
}

export interface ReplyOptions {
  timeoutMs?: number;
  /** The reply's length. */
  count?: number;
  /** The reply's start marker. */
  waitfor?: number[];
  /** In place of the port's. */
  replyEnds?: string[];
  /** Drops the unfinished frame before the request, instead of passing it on. */
  flush?: boolean;
}

export interface Reply {
  timedOut: boolean;
  /** After a time-out, as much as came. */
  frame?: Frame;
}

export interface Control extends Change {
  flush?: boolean;
  trigger?: number;
  shutdown?: boolean;
}

export type PortState = ChipState | 'stopped';

export interface PortStatus {
  state: PortState;
  error?: Failure;
  config: PortConfig;
  actualBaud?: number;
}

export interface PinStatus {
  state: ChipState;
  error?: Failure;
  level?: Level;
  frequency: number;
  actualHz: number;
}

export interface PortCounts extends Counts {
  /** Those of `overruns` that came of a flow that was behind, not of a full FIFO. */
  overflows: number;
  /** Frames and Modbus replies from which a checksum has taken out what the chip had doubled. */
  mends: number;
}

export interface PortReport {
  target: number;
  counts: PortCounts;
  queuedRequests: number;
  cts: boolean;
}

export interface ChipReport {
  state: ChipState;
  error?: Failure;
  revision?: number;
  referenceHz?: number;
  /** As measured. */
  busHz?: number;
  interrupts: boolean;
  realTime: boolean;
  resets: number;
  ports: PortReport[];
}

/** The plain data that one kind of role exchanges with its client. */
export interface RoleData {
  /** Fixed for the role's life. */
  settings: unknown;
  /** What the client remembers for it, and gives to it again in a new service. */
  state: unknown;
  request: unknown;
  reply: unknown;
  event: unknown;
  status: unknown;
}

/** Each call's arguments and result. A call goes to a target: a number that the client gave a chip, port or pin. */
export interface Calls {
  describeHost(): HostReport;
  detect(bus: BusSettings, chip: ChipSettings): { revision: number; running: boolean };
  /** `shutDown`: it is not started until it is woken. */
  openChip(bus: BusSettings, chip: ChipSettings, shutDown?: boolean): void;
  wakeChip(): void;
  closeChip(): void;
  report(): ChipReport;
  survey(crossWired: boolean): Survey;
  simulate(verb: string, values: unknown[]): unknown;
  /** `interrupted`: an earlier service had it open, so bytes may have been missed. */
  openPort(chip: number, config: PortConfig, interrupted: boolean): void;
  /** Settings that leave the line as it is. They replace all changes, the queued ones too. */
  redeploy(config: PortConfig): void;
  closePort(): void;
  listen(frames: boolean, bytes: boolean): void;
  acknowledge(cost: number): void;
  write(message: Outgoing): void;
  request(message: Outgoing, options: ReplyOptions): Reply;
  transact(unit: number, pdu: Buffer, timeoutMs: number, retries: number, options?: TransactOptions): UnitReply;
  /** Their owner has ended. */
  withdraw(calls: number[], reason: Failure): void;
  control(control: Control): PortStatus & { cts: boolean };
  /** `file` is the module of the role's service half. It exports `open`. */
  openRole(role: number, file: string, settings: unknown, state: unknown): void;
  callRole(role: number, request: unknown): unknown;
  closeRole(role: number): void;
  openPin(chip: number, settings: PinSettings): void;
  closePin(): void;
  readPin(): Level;
  setPin(level: Level | 'toggle'): Level;
  setFrequency(hz: number): number;
}

/** With `id` 0 there is no reply. */
export type Command = {
  [Op in keyof Calls]: { op: Op; id: number; target: number; args: Parameters<Calls[Op]> };
}[keyof Calls];

/** What a port hands on in order. The client acknowledges each by its `costOf` once it has been delivered. */
export type Delivery =
  | { type: 'frame'; frame: Frame; /** The request that it answers. */ call?: number }
  | { type: 'bytes'; bytes: Buffer; errors?: LineError[]; forOthers?: boolean }
  | { type: 'event'; event: LineEvent }
  | { type: 'role'; role: number; event: unknown; size: number }
  | { type: 'trace'; note: string; bytes?: Buffer };

export type Notice =
  | Delivery
  | { type: 'reply'; id: number; value?: unknown; error?: Failure }
  | { type: 'chip'; report: ChipReport }
  | { type: 'troubles'; troubles: Trouble[] }
  | { type: 'port'; status: PortStatus }
  | { type: 'role-status'; role: number; status: unknown }
  | { type: 'pin'; status: PinStatus }
  | { type: 'input'; level: Level }
  | { type: 'warning'; message: string };

/** An empty batch is a sign of life. */
export type Addressed = [target: number, notice: Notice];

export const BEAT_MS = 500;

/** What a delivery counts for against the limit of bytes waiting for the flow. */
export function costOf(delivery: Delivery): number {
  if (delivery.type === 'role') return 64 + delivery.size;
  const bytes = delivery.type === 'frame' ? delivery.frame.bytes : 'bytes' in delivery ? delivery.bytes : undefined;
  return 64 + (bytes?.length ?? 0);
}

export const failureOf = (error: Failure | undefined): Failure | undefined =>
  error && { code: error.code, message: error.message };
