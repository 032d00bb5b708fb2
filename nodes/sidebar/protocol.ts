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

export interface Update extends Traffic {
  uarts: UartState[];
  /** The runtime did not know this viewer, so nothing was kept for it until now. */
  fresh: boolean;
}
