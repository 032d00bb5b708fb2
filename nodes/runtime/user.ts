import type { Node, NodeAPI } from 'node-red';
import { Max3109Error } from '../../src/common';
import type { Chip, Condition, Port } from '../../src/host';
import { usesOf } from '../../src/modbus/line-use';
import { type Config, defineNode, onClose, onInput } from './define';
import { Deploys } from './deploys';
import { lineTroubles, watchLine } from './line-troubles';
import { LineUser } from './line-users';
import { type Lease, OpenRecord, type Wish } from './record';
import { configNode, takeOutdated } from './settings';
import { CONNECTED, faultOf, type Report, report, statusSetter, troubleOf } from './status';

interface Resources {
  chip: Chip;
  port: Port;
}

interface Watchable {
  condition: Condition;
  on(event: 'condition', listener: () => void): unknown;
  off(event: 'condition', listener: () => void): unknown;
}

/** A flow node as the owner of all that it asks of its port. Give it, or its `signal`, to each call. */
export interface User {
  signal: AbortSignal;
  /** Aborts later than `signal`, and only if the deploy has left no node in this one's place. */
  lasting: AbortSignal;
  /**
   * Something that lives through a deploy: a later node of this type that asks for an equal `key` on the same port or
   * chip gets it instead of calling `open`. It is closed once no node has it. Each node removes its own listeners.
   */
  keep<T extends { close(): Promise<void> | void }>(key: unknown, open: Wish<T>['open']): T;
  /** Its place among the users of its port. Only for a node that has one. */
  line(): LineUser;
  node: Node;
  config: Config;
  /** Keeps the status on `source`'s condition, and on `ready` while that works. Returns a way to refresh it. */
  follow(source: Watchable, ready?: () => Report): () => void;
  /** Runs once all nodes have started, so that a message reaches them. */
  whenStarted(run: () => void): void;
  /** Is called just before the chip or port is let go. */
  onClose(close: () => Promise<unknown> | void): void;
}

const ended = () => new Max3109Error('ABORTED', 'The port was closed, as by a deploy, before this was done.');

/** One binding of a node to its chip or port. Returns the function that ends it. */
function bind<Key extends keyof Resources>(
  RED: NodeAPI,
  { node, config }: Pick<User, 'node' | 'config'>,
  key: Key,
  create: (resource: Resources[Key], user: User) => void,
): () => Promise<unknown> {
  const show = statusSetter(RED, node);
  const owner = new AbortController();
  const { signal } = owner;
  const closers: (() => Promise<unknown> | void)[] = [() => owner.abort(ended())];
  const leases: Lease<unknown>[] = [];
  const unbind = () => Promise.all([...closers.map(async (close) => close()), ...leases.map((each) => each.release())]);

  const whenStarted: User['whenStarted'] = (run) => Deploys.of(RED).afterwards(() => signal.aborted || run());
  try {
    const parent = configNode(RED, node, key, config[key]).shared.acquire() as Lease<Resources[Key]>;
    leases.push(parent);
    const follow: User['follow'] = (source, ready = () => report(CONNECTED)) => {
      const refresh = () => {
        if (signal.aborted) return;
        const down = troubleOf(source.condition);
        if (down) return show(report('', down));
        const own = ready();
        show({ ...own, troubles: [...own.troubles, ...lineTroubles(node, parent.value)] }, parent.value.simulated);
      };
      source.on('condition', refresh);
      closers.push(() => void source.off('condition', refresh), watchLine(node, parent.value, refresh));
      // A Status node that starts after this one must see it too.
      whenStarted(refresh);
      return refresh;
    };
    const keep: User['keep'] = (key, open) => {
      const wish = { key: [node.type, key], parent, holder: owner, open };
      const lease = OpenRecord.of(RED).take({ ...wish, close: (kept) => kept.close() });
      leases.unshift(lease);
      return lease.value;
    };
    const { lasting } = keep({ node: node.id }, () => {
      const place = new AbortController();
      return { lasting: place.signal, close: () => place.abort(ended()) };
    });
    let place: LineUser | undefined;
    const line = () => (place ??= new LineUser(RED, node, parent.value as Port, usesOf(node.type, config)[0]));
    closers.push(() => place?.leave());
    const user = { node, config, signal, lasting, keep, follow, line, whenStarted };
    create(parent.value, { ...user, onClose: (close) => closers.push(close) });
    if (key === 'port') line();
  } catch (error) {
    if (!(error instanceof Max3109Error)) {
      void unbind();
      throw error;
    }
    show(report('', faultOf(error)));
    onInput(node, () => Promise.reject(error));
  }
  return unbind;
}

/** Registers a flow node that uses a chip or a port. With wrong settings it is red, and fails every input. */
export function defineUser<Key extends keyof Resources>(
  RED: NodeAPI,
  type: string,
  key: Key,
  create: (resource: Resources[Key], user: User) => void,
): void {
  const deploys = Deploys.of(RED);
  defineNode(RED, type, (node, config) => {
    let unbind = bind(RED, { node, config }, key, create);
    // Node-RED does not restart a subflow when a config node that it has from a variable changes.
    const unwatch = deploys.on('rebind', () => {
      if (!takeOutdated(node)) return;
      unbind().catch((error: unknown) => node.error(error));
      unbind = bind(RED, { node, config }, key, create);
    });
    onClose(node, () => {
      unwatch();
      return unbind();
    });
  });
}
