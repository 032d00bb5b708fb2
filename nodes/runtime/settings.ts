import type { Node, NodeAPI } from 'node-red';
import type { BusSettings } from '../../src/chip';
import { type Checked, errorOf, Max3109Error, type ErrorCode } from '../../src/common';
import type { RegisterMap } from '../../src/modbus/map';
import type { Chip, Port } from '../../src/host';
import { Reader, variableIn } from '../../src/settings';
import { isClosed } from './define';
import type { Shared } from './shared';

/** A node's settings are wrong. It has been logged by the node that holds them. */
export class SettingsError extends Max3109Error {
  constructor(
    readonly setting: string,
    code: ErrorCode,
    message: string,
  ) {
    super(code, message);
  }
}

/** Runs `read` at first use, and gives its result or throws its error from then on. So a fault is logged once. */
export function once<T>(read: () => T): () => T {
  let outcome: { value: T } | { error: unknown } | undefined;
  return () => {
    try {
      outcome ??= { value: read() };
    } catch (error) {
      outcome = { error };
    }
    if ('error' in outcome) throw outcome.error;
    return outcome.value;
  };
}

/** The settings, with their warnings logged. Problems are logged, and thrown. */
export function accept<T>(node: Node, checked: Checked<T>): T {
  if (checked.ok) {
    for (const { message } of checked.warnings) node.warn(message);
    return checked.value;
  }
  const { code, message } = errorOf(checked.problems);
  node.error(message);
  throw new SettingsError(checked.problems[0].setting, code, message);
}

/** Our config nodes, by the property that refers to each. */
export interface ConfigNodes {
  bus: Node & { settings(): BusSettings };
  chip: Node & { shared: Shared<Chip> };
  /** `parent` is its chip, or its serial port in the chip's place. */
  port: Node & { shared: Shared<Port>; parent(): Shared<Chip> };
  map: Node & { settings(): RegisterMap };
}

const TYPES = { bus: 'max3109-bus', chip: 'max3109-chip', port: 'max3109-uart', map: 'max3109-map' };

/** The config nodes that each node has looked up. */
const used = new WeakMap<Node, Set<Node>>();

const isOutdated = (node: Node): boolean =>
  [...(used.get(node) ?? [])].some((config) => isClosed(config) || isOutdated(config));

/** Whether a config node behind this one has been replaced. If so, the node must look them all up again. */
export function takeOutdated(node: Node): boolean {
  return isOutdated(node) && used.delete(node);
}

/** As `once`, and again whenever a config node that `read` looked up has been replaced. */
export function whileCurrent<T>(node: Node, read: () => T): () => T {
  let result = once(read);
  return () => (takeOutdated(node) ? (result = once(read)) : result)();
}

export function configNode<Key extends keyof ConfigNodes>(
  RED: NodeAPI,
  node: Node,
  key: Key,
  id: unknown,
  setting: string = key,
): ConfigNodes[Key] {
  const found = typeof id === 'string' ? (RED.nodes.getNode(id) as Node | null) : null;
  if (found?.type === TYPES[key]) {
    used.set(node, (used.get(node) ?? new Set<Node>()).add(found));
    return found as ConfigNodes[Key];
  }
  const read = new Reader({ [setting]: id });
  if (variableIn(id)) accept(node, read.result(read.text(setting)));
  const message = `${setting === 'routes' ? "A route's port" : setting} is not set, or its node is disabled or gone. Choose a ${TYPES[key]} node.`;
  return accept(node, { ok: false, problems: [{ code: 'MISSING', setting, message }] });
}

/** The map that a node's `map` property names; undefined if it names none. */
export function mapOf(RED: NodeAPI, node: Node, id: unknown): RegisterMap | undefined {
  return id ? configNode(RED, node, 'map', id).settings() : undefined;
}
