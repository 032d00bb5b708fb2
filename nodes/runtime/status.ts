import type { Node, NodeAPI, NodeStatus } from 'node-red';
import type { ErrorCode, Max3109Error } from '../../src/common';
import type { Condition, SafeCause, Trouble as LineTrouble } from '../../src/host';
import { explainException } from '../../src/modbus/pdu';
import { SettingsError } from './settings';

/** Why a node does not do its job. */
export type Trouble =
  | LineTrouble
  | { kind: 'fault'; error: Pick<Max3109Error, 'code'> }
  | { kind: 'tcpPortInUse'; tcpPort: number }
  | { kind: 'safeLevel'; cause: SafeCause }
  | { kind: 'refusedBaud'; baud: number }
  | { kind: 'offline' }
  | { kind: 'overloaded' | 'pollsFail'; percent: number }
  | { kind: 'writeFailed'; unitid?: number; code: ErrorCode; exception?: number }
  | { kind: 'unread'; fields: number }
  /** Without `unit`, it is the line's as a whole. `more` other units are in trouble too. */
  | { kind: 'unit'; unit?: number; code: ErrorCode; exception?: number; more: number }
  | { kind: 'starting' | 'stopped' | 'shutdown' | 'timeout' }
  | {
      kind:
        | 'garbled'
        | 'masterSilent'
        | 'stale'
        | 'swallowing'
        | 'noValues'
        | 'lacksValue'
        | 'notReading'
        | 'groupCannotFollow';
    };

/** What a node knows of itself. */
export interface Report {
  /** Shown in green while there is no trouble. */
  text: string;
  /** The gravest first. */
  troubles: Trouble[];
  /** Goes before the text of a Modbus trouble. */
  prefix?: string;
}

/** Short enough for the canvas. The log has the whole text, with the remedy. Other codes are shown as words. */
const CAUSES: Partial<Record<ErrorCode, string>> = {
  NO_CHIP: 'no chip answers',
  CHIP_RESET: 'chip was reset',
  NO_DEVICE: 'no such device',
  CHIP_OWNED: 'chip already in use',
  UART_TAKEN: 'UART already in use',
  PORT_LOCKED: 'locked by another program',
  PIN_TAKEN: 'pin already in use',
  NOT_LINUX: 'needs Linux',
  CONFLICT: 'settings conflict',
  SERVICE_LOST: 'service restarting',
  MODULE_MISMATCH: 'rebuild module',
  MODULE_UNBUILT: 'rebuild module',
  TIMEOUT: 'no reply',
  DEAD: 'no reply',
  MISSED: 'answer too late',
  CRC: 'damaged reply',
  CHANGED: 'took another value',
  BUSY: 'queue full',
};

const SAFE_CAUSES: Record<SafeCause, string> = {
  watchdog: 'no input',
  blocked: 'Node-RED was blocked',
  fault: 'chip fault',
  restart: 'service restarted',
};

/** The request does not suit the UART's settings, its clock or the bus. */
export const UNSENDABLE: ErrorCode[] = ['INVALID', 'BAUD_UNREACHABLE', 'OUT_OF_RANGE', 'IRDA_RATE', 'CONFLICT'];

/** The serial node's own text, which flows with a Status node may test for. */
export const CONNECTED = 'node-red:common.status.connected';

/** A trouble that does not hold may be given as `condition && trouble`. */
export const report = (text: string, ...troubles: (Trouble | false | undefined)[]): Report => ({
  text,
  troubles: troubles.filter((trouble) => !!trouble),
});

export const faultOf = (error: Pick<Max3109Error, 'code'> | undefined): Trouble | undefined =>
  error && { kind: 'fault', error };

/** Undefined while it is ready. */
export function troubleOf({ state, error }: Condition): Trouble | undefined {
  if (state === 'fault') return faultOf(error ?? { code: 'FAULT' });
  return state === 'ready' ? undefined : { kind: state };
}

const inWords = (name: string) =>
  name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replaceAll('_', ' ');

function faultText(error: Pick<Max3109Error, 'code'>): string {
  if (!(error instanceof SettingsError)) return CAUSES[error.code] ?? inWords(error.code);
  const variable = error.code === 'ENV_UNSET' && /\$[{(]\S+?[})]/.exec(error.message);
  return variable ? `${variable[0]} is not set` : `${error.code === 'MISSING' ? 'no' : 'bad'} ${error.setting}`;
}

export function unitCause({ code, exception }: { code: ErrorCode; exception?: number }): string {
  if (exception === undefined) return UNSENDABLE.includes(code) ? 'cannot be sent' : faultText({ code });
  const { name } = explainException(exception);
  return name === 'UNKNOWN' ? `exception ${exception}` : inWords(name.replace(/DATA_|SERVER_/, ''));
}

const red = (text: string): NodeStatus => ({ fill: 'red', shape: 'ring', text });
const grey = (text: string): NodeStatus => ({ fill: 'grey', shape: 'ring', text });
const yellow = (text: string, shape: 'ring' | 'dot' = 'ring'): NodeStatus => ({ fill: 'yellow', shape, text });

/** Green only if there is no trouble at all. A trouble that is not listed here is yellow. */
export function statusOf({ text, troubles: [trouble], prefix = '' }: Report): NodeStatus {
  if (!trouble) return { fill: 'green', shape: 'dot', text };
  switch (trouble.kind) {
    case 'fault':
      return red(faultText(trouble.error));
    case 'tcpPortInUse':
      return red(`port ${trouble.tcpPort} in use`);
    case 'timeout':
      return red('timeout');
    case 'stopped':
      return grey('stopped');
    case 'shutdown':
      return grey('shut down');
    case 'unit': {
      const { unit, more } = trouble;
      const whose = unit === undefined ? '' : `unit ${unit}: `;
      return yellow(prefix + whose + unitCause(trouble) + (more ? `, and ${more} more` : ''));
    }
    case 'offline':
      return yellow(text);
    case 'overloaded':
      return yellow(`${text}, overloaded by ${trouble.percent}%`);
    case 'pollsFail':
      return yellow(`${text}, ${trouble.percent}% of polls fail`);
    case 'writeFailed':
      return yellow(`${text}, write to unit ${trouble.unitid}: ${unitCause(trouble)}`);
    case 'unread':
      return yellow(`${text}, ${trouble.fields} ${trouble.fields === 1 ? 'field' : 'fields'} unread`);
    case 'safeLevel':
      return yellow(`${text}, safe level: ${SAFE_CAUSES[trouble.cause]}`);
    case 'masterSilent':
      return yellow(`${prefix}master is silent`);
    case 'swallowing':
      return yellow(`${text}, some too short`);
    case 'stale':
      return yellow(`${prefix}silent, values stale`);
    case 'noValues':
      return yellow(`${prefix}no values yet`);
    case 'lacksValue':
      return yellow(`${prefix}a field has no value`);
    case 'garbled':
      return yellow('bytes, but no Modbus');
    case 'refusedBaud':
      return yellow(`${trouble.baud} baud out of reach`, 'dot');
    case 'notReading':
      return yellow('program is not reading', 'dot');
    case 'groupCannotFollow':
      return yellow('group cannot follow link', 'dot');
    default:
      return yellow('text' in trouble ? trouble.text : inWords(trouble.kind));
  }
}

/** Shows a status only when it changes: each one is a message to every open editor and Status node. */
export function statusSetter({ events }: NodeAPI, node: Node): (report: Report, simulated?: boolean) => void {
  let shown = '';
  return (report, simulated) => {
    const status = statusOf(report);
    const key = `${status.fill} ${status.text}`;
    if (key === shown) return;
    shown = key;
    node.status(simulated ? ({ ...status, simulated } as NodeStatus) : status);
    if (!simulated) return;
    // Flows test a status's text, so the remark goes to the editor alone, by the event that `node.status` sends it.
    const text = `${status.text === CONNECTED ? 'connected' : status.text} (simulated)`;
    events.emit('node-status', { id: node.id, status: { ...status, text } });
  };
}
