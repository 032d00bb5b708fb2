/** Where on the host a config node points. Several nodes may name one real bus or chip, as after two imports. */
import { parseBus, parseChip } from '../../src/host/settings';
import { type RawSettings, variableIn } from '../../src/settings';
import type { EditorNode } from './red';
import { certain, review } from './review';

export function configNode(id: unknown): EditorNode | undefined {
  return (typeof id === 'string' && RED.nodes.node(id)) || undefined;
}

export const isDeleted = (id: unknown): boolean => Boolean(id) && !variableIn(id) && !configNode(id);

export function configNodes(type: string): EditorNode[] {
  const found: EditorNode[] = [];
  RED.nodes.eachConfig((node) => void (node.type === type && found.push(node)));
  return found;
}

/** Without what the editor adds to a node, so that it can be sent. */
export const propertiesOf = (node: EditorNode): RawSettings =>
  Object.fromEntries(Object.keys(node._def.defaults).map((name) => [name, node[name]]));

/** Undefined for a simulator, which is a world of its own, and where a variable decides. */
export function busPlace(raw: RawSettings | undefined): string | undefined {
  const bus = raw && certain(review(parseBus, { kind: raw.kind, busNumber: raw.busNumber }), 'kind', 'busNumber');
  return bus && bus.kind !== 'simulator' ? `${bus.kind}${bus.busNumber}` : undefined;
}

export function chipPlace(raw: RawSettings, bus: RawSettings | undefined = configNode(raw.bus)): string | undefined {
  const place = busPlace(bus);
  const key = place?.startsWith('i2c') ? 'address' : 'chipSelect';
  const chip = certain(review(parseChip, { [key]: raw[key] }), key);
  return place && chip && `${place}.${chip[key]}`;
}

/** This chip node, and every other that names the same real chip. */
export function twinsOf(chip: EditorNode): EditorNode[] {
  const place = chipPlace(chip);
  const others = place ? configNodes('max3109-chip').filter((other) => chipPlace(other) === place) : [];
  return [chip, ...others.filter(({ id }) => id !== chip.id)];
}
