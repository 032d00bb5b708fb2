/** What the runtime tells the sidebar. Types only, since the editor reads it too. */
import type { RateProgress, RateResult, ScanProgress, ScanResult } from '../../src/modbus/scan/types';
import type { Traffic } from '../../src/monitor/viewer';

export type ScanState = { running: boolean; error?: string } & (
  | { kind: 'units'; fc: number; address: number; progress?: ScanProgress; result?: ScanResult }
  | { kind: 'rate'; progress?: RateProgress; result?: RateResult }
);

export interface UartState {
  /** Of its config node. Rows and counts have it as their `port`. */
  id: string;
  /** No other UART has the same. */
  label: string;
  /** Absent while it is closed, since no node uses it. */
  open?: { baud: number; format: string; simulated: boolean; fault?: string; discardedBytes: number };
  /** The one that runs, or the last. */
  scan?: ScanState;
}

/** A unit that a device node polls. */
export interface DeviceCard {
  port: string;
  unit: number;
  name: string;
  /** Absent until that is known. */
  online?: boolean;
  /** Each with its unit of measure. Only if the viewer has asked for them. */
  values?: [name: string, value: string | null][];
}

export interface Update extends Traffic {
  devices: DeviceCard[];
  uarts: UartState[];
  /** The runtime did not know this viewer, so nothing was kept for it until now. */
  fresh: boolean;
}
