import type { Node, NodeAPI, NodeStatus } from 'node-red';
import type { Max3109Error } from '../../src/common';
import type { Condition } from '../../src/host';
import { SettingsError } from './settings';

/** Short enough for the canvas. The log has the whole text, with the remedy. */
const CAUSES: Record<string, string> = {
  NO_CHIP: 'no chip answers',
  NO_CLOCK: 'no clock',
  CHIP_RESET: 'chip was reset',
  BUS_ERROR: 'bus error',
  NO_PERMISSION: 'no permission',
  NO_DEVICE: 'no such device',
  DEVICE_BUSY: 'device busy',
  CHIP_OWNED: 'chip already in use',
  UART_TAKEN: 'UART already in use',
  PIN_TAKEN: 'pin already in use',
  NOT_LINUX: 'needs Linux',
  CONFLICT: 'settings conflict',
  SERVICE_LOST: 'service restarting',
  MODULE_MISSING: 'module missing',
  MODULE_MISMATCH: 'rebuild module',
  MODULE_UNBUILT: 'rebuild module',
};

export type Status = NodeStatus & { simulated?: true };

export const working = (text: string): NodeStatus => ({ fill: 'green', shape: 'dot', text });
export const failing = (text: string): NodeStatus => ({ fill: 'red', shape: 'ring', text });
/** The serial node's own text, which flows with a Status node may test for. */
export const CONNECTED = working('node-red:common.status.connected');
export const STARTING: NodeStatus = { fill: 'yellow', shape: 'ring', text: 'starting' };

export function causeOf(error: Pick<Max3109Error, 'code'>): string {
  const variable = error instanceof SettingsError && error.code === 'ENV_UNSET' && /\$[{(]\S+?[})]/.exec(error.message);
  if (variable) return `${variable[0]} is not set`;
  if (error instanceof SettingsError) return `${error.code === 'MISSING' ? 'no' : 'bad'} ${error.setting}`;
  return CAUSES[error.code] ?? error.code.toLowerCase().replaceAll('_', ' ');
}

/** `ready` is what the node shows while it can work. */
export function statusOf({ state, error }: Condition, ready: NodeStatus): NodeStatus {
  if (state === 'ready') return ready;
  if (state === 'starting') return STARTING;
  if (state === 'fault' && error) return failing(causeOf(error));
  return { fill: 'grey', shape: 'ring', text: state === 'shutdown' ? 'shut down' : 'stopped' };
}

/** Shows a status only when it changes: each one is a message to every open editor and Status node. */
export function statusSetter({ events }: NodeAPI, node: Node): (status: Status) => void {
  let shown = '';
  return (status) => {
    const key = `${status.fill} ${status.text}`;
    if (key === shown) return;
    shown = key;
    node.status(status);
    if (!status.simulated) return;
    // Flows test a status's text, so the remark goes to the editor alone, by the event that `node.status` sends it.
    const text = `${status.text === CONNECTED.text ? 'connected' : status.text} (simulated)`;
    events.emit('node-status', { id: node.id, status: { fill: status.fill, shape: status.shape, text } });
  };
}
