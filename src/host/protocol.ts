/** What crosses between a client and its service process: plain data and Buffers, in batches. */
import type { HostReport } from '../bus/linux/host';
import type { BusSettings, ChipSettings, OutputSettings, PinSettings } from '../chip';
import type { Counts, Failure, LineEvent } from '../common';
import type { ChipState, Level, PinHistory, SafeCause, Sighting, Survey } from '../driver';
import type { Change, Outgoing, PortConfig } from '../line/config';
import type { Trouble } from '../line/diagnosis/trouble';
import type { Frame, LineError } from '../line/framing';
import type { Delivery, LineNotice, PortState, PortStatus, Reply, ReplyOptions } from '../line/notices';
import type { UnitFigures } from '../line/protocol';
import type { SerialPortName } from '../serial';

export type { UnitFigures };
export { failureOf } from '../common';
export { costOf } from '../line/notices';
export type { Change, ChipState, Delivery, Failure, Frame, HostReport, Level, LineError, LineEvent, Outgoing };
export type { PinHistory, PortConfig, PortState, PortStatus, ReplyOptions, SafeCause, Sighting, Survey, Trouble };

export interface Control extends Change {
  flush?: boolean;
  trigger?: number;
  shutdown?: boolean;
}

export interface PinStatus {
  state: ChipState;
  error?: Failure;
  level?: Level;
  frequency: number;
  actualHz: number;
  /** Why it is at its safe level. */
  safe?: SafeCause;
}

/** What a counting input has seen since it last said. */
export interface Pulses {
  count: number;
  /** Times that the pin had changed, and was back at its level when it was read. */
  swallowed: number;
  /** The time that this covers, and its end in ms since 1970. */
  ms: number;
  timestamp: number;
}

export interface PortCounts extends Counts {
  /** Those of `overruns` that came of a flow that was behind, not of a full FIFO. */
  overflows: number;
  /** Frames and Modbus replies from which a checksum has taken out what the chip had doubled. */
  mends: number;
  /** Bytes that the framing has put into no frame. */
  discardedBytes: number;
}

export interface PortReport {
  target: number;
  counts: PortCounts;
  queuedRequests: number;
  busyPercent: number;
  /** Only in a report that was asked for: with many units, they are too much for every beat. */
  units?: Record<number, UnitFigures>;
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
  listSerialPorts(): SerialPortName[];
  detect(bus: BusSettings, chip: ChipSettings): { revision: number; running: boolean };
  /** `shutDown`: it is not started until it is woken. */
  openChip(bus: BusSettings, chip: ChipSettings, shutDown?: boolean): void;
  wakeChip(): void;
  /** Unless it is `forGood`, a chip with parked outputs stays open until `openChip` replaces it. */
  closeChip(forGood: boolean): void;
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
  /** Has a feature's module serve a request with its `call`. Without a request, the module is only loaded. */
  callModule(file: string, request?: unknown): unknown;
  /** Their owner has ended. */
  withdraw(calls: number[], reason: Failure): void;
  control(control: Control): PortStatus & { cts: boolean };
  /** `file` is the module of the role's service half. It exports `open`. */
  openRole(role: number, file: string, settings: unknown, state: unknown): void;
  callRole(role: number, request: unknown): unknown;
  closeRole(role: number): void;
  openPin(chip: number, settings: PinSettings, history?: PinHistory): void;
  /** For a switched output that has, or gets, a safe level. */
  updatePin(settings: OutputSettings): void;
  keepPinAlive(): void;
  /** `forGood`: an output takes its safe level. Otherwise that is still watched over until it is opened again. */
  closePin(forGood: boolean): void;
  /** To a chip: an output that is not open takes its safe level. */
  abandonPin(settings: OutputSettings): void;
  readPin(): Level;
  setPin(level: Level | 'toggle'): Level;
  setFrequency(hz: number): number;
}

/** With `id` 0 there is no reply. */
export type Command = {
  [Op in keyof Calls]: { op: Op; id: number; target: number; args: Parameters<Calls[Op]> };
}[keyof Calls];

export type Notice =
  | LineNotice
  | { type: 'reply'; id: number; value?: unknown; error?: Failure }
  | { type: 'chip'; report: ChipReport }
  | { type: 'role-status'; role: number; status: unknown }
  | { type: 'pin'; status: PinStatus }
  | { type: 'input'; level: Level; timestamp: number }
  | ({ type: 'pulses' } & Pulses);

/** An empty batch is a sign of life. */
export type Addressed = [target: number, notice: Notice];

export const BEAT_MS = 500;
