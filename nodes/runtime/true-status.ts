import type { Node, NodeStatus } from 'node-red';
import type { Chip, Port, Trouble } from '../../src/host';
import { listen } from './listen';
import type { Status } from './status';

type Kind = Trouble['kind'];

/** Trouble that comes and goes is logged no more often than this. */
const RELOG_MS = 600_000;

/** What keeps each type of node from its job. The others cut their own frames, or none. */
const CONCERNS: Partial<Record<string, Kind[]>> = {
  'max3109-in': ['lost', 'errors', 'unframed'],
  'max3109-listen': ['lost', 'errors'],
  'max3109-out': ['held'],
  'max3109-request': ['held', 'lost', 'errors', 'unframed'],
  'max3109-control': [],
};
const USUAL: Kind[] = ['held', 'lost', 'errors'];

/** A growing queue is no news. */
const nameOf = ({ kind, text }: Trouble) => (kind === 'held' ? kind : text);

/** Shared by a port's nodes, so that the first of them logs a remedy and the others do not. */
const logged = new WeakMap<Port, Map<string, number>>();

function logOnce(node: Node, port: Port, trouble: Trouble): void {
  const loggedAt = logged.get(port) ?? new Map<string, number>();
  logged.set(port, loggedAt);
  const now = performance.now();
  for (const [name, at] of loggedAt) if (now - at >= RELOG_MS) loggedAt.delete(name);
  if (loggedAt.has(nameOf(trouble))) return;
  loggedAt.set(nameOf(trouble), now);
  node.warn(`${port.name}: ${trouble.message}`);
}

/** Keeps a node from showing a plain green while its line is in trouble, or is only simulated. */
export class TrueStatus {
  constructor(
    private readonly node: Node,
    private readonly resource: Chip | Port,
  ) {}

  /** `own` is what the node would show. If that is a complaint, it is nearer to the user's job, and stays. */
  of(own: NodeStatus): Status {
    const [trouble] = own.fill === 'green' ? this.troubles : [];
    const status: NodeStatus = trouble ? { fill: 'yellow', shape: 'ring', text: trouble.text } : own;
    return this.resource.simulated ? { ...status, simulated: true } : status;
  }

  /** Logs each remedy, and calls `refresh` at each change. Returns a function that ends this. */
  watch(refresh: () => void): () => void {
    const { node, resource } = this;
    if (!('troubles' in resource)) return () => undefined;
    let shown: string[] = [];
    const changed = () => {
      const { troubles } = this;
      for (const trouble of troubles) if (!shown.includes(nameOf(trouble))) logOnce(node, resource, trouble);
      shown = troubles.map(nameOf);
      refresh();
    };
    return listen(resource, { troubles: changed });
  }

  private get troubles(): Trouble[] {
    const { node, resource } = this;
    const concerns = CONCERNS[node.type] ?? USUAL;
    return 'troubles' in resource ? resource.troubles.filter(({ kind }) => concerns.includes(kind)) : [];
  }
}
