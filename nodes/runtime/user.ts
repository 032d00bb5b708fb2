import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { Max3109Error } from '../../src/common';
import {
  type Chip,
  type Condition,
  type Declarable,
  type Declaration,
  type Listeners,
  type Port,
  stoppedError,
} from '../../src/host';
import { usesOf } from '../../src/modbus/line-use';
import { type Config, defineNode, onClose, onInput } from './define';
import { Deploys } from './deploys';
import { lineTroubles, watchLine } from './line-troubles';
import { LineUser } from './line-users';
import { configNode, takeOutdated } from './settings';
import { CONNECTED, faultOf, type Report, report, statusSetter, troubleOf } from './status';

interface Resources {
  chip: Chip;
  port: Port;
}

interface Watchable {
  condition: Condition;
  simulated?: boolean;
  on(event: 'condition', listener: () => void): unknown;
  off(event: 'condition', listener: () => void): unknown;
}

/** A flow node as the owner of all that it asks of its port. Give it, or its `signal`, to each call. */
export interface User {
  signal: AbortSignal;
  /**
   * Opens something, or takes it over from a node of this type that had declared an equal identity before the deploy.
   * It is closed once no node declares it.
   */
  declare<T extends Declarable<Settings>, Settings>(declaration: Declaration<T, Settings>): T;
  /** Listens to what it has declared, until that closes or is taken over. Events during a deploy wait for its end. */
  on(declared: object, listeners: Listeners): void;
  /** Sends from the node that now has this one's id, if there is one. */
  send(msg: NodeMessage | (NodeMessage | null)[]): void;
  /** Its place among the users of its port. Only for a node that has one. */
  line(): LineUser;
  node: Node;
  config: Config;
  /** Keeps the status on `source`'s condition, and on `ready` while that works. Returns a way to refresh it. */
  follow(source: Watchable | undefined, ready?: () => Report): () => void;
  /** Runs once all nodes have started, so that a message reaches them. */
  whenStarted(run: () => void): void;
  /** Is called just before the chip or port is let go. */
  onClose(close: () => Promise<unknown> | void): void;
}

/** One binding of a node to its chip or port. Returns the function that ends it. */
function bind<Key extends keyof Resources>(
  RED: NodeAPI,
  { node, config }: Pick<User, 'node' | 'config'>,
  key: Key,
  create: (resource: Resources[Key], user: User) => void,
  createWithout?: (user: User) => void,
): () => Promise<unknown> {
  const show = statusSetter(RED, node);
  const owner = new AbortController();
  const { signal } = owner;
  const deploys = Deploys.of(RED);
  const closers: (() => Promise<unknown> | void)[] = [() => owner.abort(stoppedError())];
  const unbind = () => Promise.all([...closers.map(async (close) => close()), deploys.settle()]);

  const whenStarted: User['whenStarted'] = (run) => deploys.afterwards(() => signal.aborted || run());
  try {
    const needed = Boolean(config[key]) || !createWithout;
    const resource = needed
      ? (configNode(RED, node, key, config[key]).shared.acquire(signal) as Resources[Key])
      : undefined;
    const follow: User['follow'] = (source, ready = () => report(CONNECTED)) => {
      const refresh = () => {
        if (signal.aborted) return;
        const down = source && troubleOf(source.condition);
        if (down) return show(report('', down));
        const own = ready();
        if (!resource) return show(own, source?.simulated);
        show({ ...own, troubles: [...own.troubles, ...lineTroubles(node, resource)] }, resource.simulated);
      };
      source?.on('condition', refresh);
      closers.push(() => void source?.off('condition', refresh));
      if (resource) closers.push(watchLine(node, resource, refresh));
      // A Status node that starts after this one must see it too.
      whenStarted(refresh);
      return refresh;
    };
    const declare: User['declare'] = (declaration) =>
      deploys.declare(signal, { ...declaration, identity: [node.type, ...declaration.identity] });
    const on: User['on'] = (declared, listeners) => deploys.listen(signal, declared, listeners);
    const send: User['send'] = (msg) =>
      (signal.aborted ? (RED.nodes.getNode(node.id) as Node | null) : node)?.send(msg);
    let place: LineUser | undefined;
    const line = () => (place ??= new LineUser(RED, node, resource as Port, usesOf(node.type, config)[0]));
    closers.push(() => place?.leave());
    const user = { node, config, signal, declare, on, send, follow, line, whenStarted };
    const onClose: User['onClose'] = (close) => closers.push(close);
    if (resource) create(resource, { ...user, onClose });
    else createWithout?.({ ...user, onClose });
    if (resource && key === 'port') line();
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

/**
 * Registers a flow node that uses a chip or a port. With wrong settings it is red, and fails every input.
 * `createWithout` is for a node that can do without, and has none chosen.
 */
export function defineUser<Key extends keyof Resources>(
  RED: NodeAPI,
  type: string,
  key: Key,
  create: (resource: Resources[Key], user: User) => void,
  createWithout?: (user: User) => void,
): void {
  const deploys = Deploys.of(RED);
  defineNode(RED, type, (node, config) => {
    let unbind = bind(RED, { node, config }, key, create, createWithout);
    // Node-RED does not restart a subflow when a config node that it has from a variable changes.
    const rebind = () => {
      if (!takeOutdated(node)) return;
      unbind().catch((error: unknown) => node.error(error));
      unbind = bind(RED, { node, config }, key, create, createWithout);
    };
    deploys.rebinders.add(rebind);
    onClose(node, () => {
      deploys.rebinders.delete(rebind);
      return unbind();
    });
  });
}
