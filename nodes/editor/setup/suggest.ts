/** What a new node starts with, given the nodes that exist. */
import { passesBytes } from '../../../src/tcp/settings';
import { hasPath } from '../../../src/host/settings';
import { parseUart } from '../../../src/line/settings';
import type { RawSettings } from '../../../src/settings';
import { configNodes, twinsOf } from '../places';
import type { EditorNode } from '../red';
import { certain, review } from '../review';
import { textOf } from '../values';

const MODBUS_TYPES = ['max3109-modbus', 'max3109-device', 'max3109-gateway', 'max3109-slave', 'max3109-listen'];

export const speaksModbus = (type: string, raw: RawSettings): boolean =>
  MODBUS_TYPES.includes(type) && !passesBytes(textOf(raw.mode).trim().toLowerCase());

/** A config node that belongs to another flow is out of this one's reach. */
export const inReach = (node: EditorNode): boolean => !node.d && (!node.z || node.z === RED.workspaces.active());

export const chipsInReach = (): EditorNode[] => configNodes('max3109-chip').filter(inReach);

/** The config nodes of one UART of a chip, those in use first. */
export function uartNodes(chip: EditorNode | undefined, index: number): EditorNode[] {
  const indexOf = ({ uart }: EditorNode) => certain(review(parseUart, { uart }), 'uart')?.uart;
  const chipIds: unknown[] = chip ? twinsOf(chip).map(({ id }) => id) : [];
  return configNodes('max3109-uart')
    .filter((node) => chipIds.includes(node.chip) && !node.d && !hasPath(node) && indexOf(node) === index)
    .sort((a, b) => (b.users?.length ?? 0) - (a.users?.length ?? 0));
}

export const freeUart = (chip: EditorNode | undefined): number | undefined =>
  [0, 1].find((index) => uartNodes(chip, index).length === 0);

/** One with a free UART, if there is any. */
export function likelyChip(): EditorNode | undefined {
  const chips = chipsInReach();
  return chips.find((chip) => freeUart(chip) !== undefined) ?? chips[0];
}

/** The simulator's meter is on UART0 and its receiver on UART1, so these nodes have something to show at once. */
export function simulatedPeer(type: string, modbus: boolean, hasMap: boolean): { wiring: string; uart?: number } {
  if (type === 'max3109-in') return { wiring: 'devices', uart: 1 };
  if (type === 'max3109-device' || (type === 'max3109-modbus' && hasMap)) return { wiring: 'maps' };
  const asks = modbus && ['max3109-modbus', 'max3109-gateway'].includes(type);
  return asks ? { wiring: 'devices', uart: 0 } : { wiring: 'cross' };
}
