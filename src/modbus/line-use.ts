/** Which nodes can share a UART. The editor and a deploy ask the same questions here. */
import type { Problem } from '../common';
import { framingOf } from './framing/framings';
import { readForwarding } from './gateway/forwarding-settings';
import { GATEWAY_MODES } from './gateway/settings';
import { parseSlave } from './slave/settings';
import { Reader } from '../settings/reader';
import type { RawSettings } from '../settings';
import { passesBytes } from '../tcp/settings';
import type { UartSettings } from '../line/settings';

/**
 * What a node does on a UART. A `sender` speaks when it likes, as a master does. A `slave` speaks only when another
 * master asks one of its `units`, and a `listener` decodes that master. A `reader` can share with anything.
 */
export type LineUse = { kind: 'sender' | 'listener' | 'reader' } | { kind: 'slave'; units?: readonly number[] };

export interface PortUse {
  /** The property that names the UART, and that UART's id. */
  setting: string;
  port: unknown;
  use: LineUse;
}

export interface Neighbour {
  /** As in `the max3109-modbus node "Boiler"`. */
  name: string;
  use: LineUse;
}

const SENDERS = ['max3109-out', 'max3109-request', 'max3109-modbus', 'max3109-device', 'max3109-tty'];
const SENDER: LineUse = { kind: 'sender' };

/** A unit id that cannot be read claims no unit. */
function slaveOf(raw: RawSettings): LineUse {
  const checked = parseSlave({ unitid: raw.unitid });
  return { kind: 'slave', units: checked.ok ? [checked.value.unitid] : [] };
}

/** The use of the UART in `port` comes first. */
export function usesOf(type: string, raw: RawSettings): PortUse[] {
  const own = (use: LineUse) => ({ setting: 'port', port: raw.port, use });
  if (type === 'max3109-slave') return [own(slaveOf(raw))];
  if (type === 'max3109-listen') return [own({ kind: 'listener' })];
  if (type !== 'max3109-gateway') return [own(SENDERS.includes(type) ? SENDER : { kind: 'reader' })];

  const reader = new Reader(raw);
  const mode = reader.choice('mode', GATEWAY_MODES, 'modbus');
  const { readOnly, routes, units } = readForwarding(reader, passesBytes(mode));
  if (passesBytes(mode)) return [own(readOnly ? { kind: 'reader' } : SENDER)];
  const served = reader.sound('units') ? units && [...units, ...routes.map(({ from }) => from)] : [];
  const others = new Set(routes.flatMap(({ port }) => port ?? []));
  return [
    own(SENDER),
    ...[...others].map((port) => ({ setting: 'routes', port, use: SENDER })),
    ...(mode === 'serial' ? [{ setting: 'from', port: raw.from, use: { kind: 'slave' as const, units: served } }] : []),
  ];
}

/** Why `use` cannot have the UART beside `other`. A sender is never the one refused: its flow worked before. */
export function clashOf(use: LineUse, other: Neighbour): string | undefined {
  if (use.kind === 'sender' || use.kind === 'reader') return undefined;
  if (other.use.kind === 'sender') {
    const mine = use.kind === 'slave' ? 'answers' : 'listens to';
    return `This node ${mine} another master, but ${other.name} sends on the same UART, and a Modbus line has one master. Give each its own UART.`;
  }
  if (use.kind !== 'slave' || other.use.kind !== 'slave') return undefined;
  const [mine, theirs] = [use.units, other.use.units];
  const shared = (mine ?? theirs ?? [1]).filter((unit) => unit !== 0 && (theirs?.includes(unit) ?? true));
  if (!shared.length) return undefined;
  const remedy = mine && theirs ? 'Give each its own unit id.' : "List the gateway's own in Units (units).";
  return `Unit ${shared[0]} is also answered by ${other.name} on the same UART, so their replies would collide. ${remedy}`;
}

/** Why a UART so set cannot carry the Modbus of a slave or a listener. */
function unfitForModbus(line: UartSettings): string | undefined {
  const remedy = 'in the settings of the UART.';
  const { name, dataBits, delimiters } = framingOf(line);
  const bits = dataBits.join(' or ');
  if (!dataBits.includes(line.dataBits))
    return `${name} has ${bits} data bits, not ${line.dataBits}. Set Data bits (dataBits) to ${bits} ${remedy}`;
  if (line.multidrop) return `${name} has no ninth bit. Turn off 9-bit multidrop (multidrop) ${remedy}`;
  if (line.flow === 'xonxoff' && !delimiters)
    return `XON/XOFF would take its characters out of Modbus frames. Set the flow control's Method (flow) to none ${remedy}`;
  return undefined;
}

/** The first reason why a node cannot have this UART. */
export function refusalOf(
  { setting, use }: PortUse,
  line: UartSettings | undefined,
  others: Neighbour[],
): Problem | undefined {
  if (use.kind === 'sender' || use.kind === 'reader') return undefined;
  const message = (line && unfitForModbus(line)) ?? others.map((other) => clashOf(use, other)).find(Boolean);
  return message ? { code: 'CONFLICT', setting, message } : undefined;
}
