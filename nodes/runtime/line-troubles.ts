import type { Node } from 'node-red';
import { Once, RECURRING } from '../../src/common';
import type { Chip, Port, Trouble } from '../../src/host';
import { listen } from './listen';

type Kind = Trouble['kind'];

/** The troubles that do not keep a type of node from its job. Most nodes cut their own frames, or none. */
const HARMLESS: Partial<Record<string, Kind[]>> = {
  'max3109-in': ['held'],
  'max3109-listen': ['held', 'unframed'],
  'max3109-out': ['lost', 'errors', 'unframed'],
  'max3109-request': [],
  'max3109-control': ['held', 'lost', 'errors', 'unframed'],
};

/** A growing queue is no news. */
const nameOf = ({ kind, text }: Trouble) => (kind === 'held' ? kind : text);

/** Shared by a port's nodes, so that the first of them logs a remedy and the others do not. */
const logged = new WeakMap<Port, Once>();

/** The troubles of a line that concern this node. */
export function lineTroubles({ type }: Node, resource: Chip | Port): Trouble[] {
  const harmless = HARMLESS[type] ?? ['unframed'];
  return 'troubles' in resource ? resource.troubles.filter(({ kind }) => !harmless.includes(kind)) : [];
}

/** Logs each remedy, and calls `refresh` at each change. Returns a function that ends this. */
export function watchLine(node: Node, resource: Chip | Port, refresh: () => void): () => void {
  if (!('troubles' in resource)) return () => undefined;
  const once = logged.get(resource) ?? new Once(RECURRING);
  logged.set(resource, once);
  let shown: string[] = [];
  const changed = () => {
    const troubles = lineTroubles(node, resource);
    for (const trouble of troubles) {
      const name = nameOf(trouble);
      if (!shown.includes(name) && once.first(name)) node.warn(`${resource.name}: ${trouble.message}`);
    }
    shown = troubles.map(nameOf);
    refresh();
  };
  return listen(resource, { troubles: changed });
}
