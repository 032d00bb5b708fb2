import type { Node, NodeAPI, NodeStatus } from 'node-red';
import { Max3109Error } from '../../src/common';
import type { Chip, Condition, Port } from '../../src/ports';
import { usesOf } from '../../src/settings/line-use';
import { type Config, defineNode, onClose, onInput } from './define';
import { LineUser } from './line-users';
import { configNode } from './settings';
import type { Shared } from './shared';
import { causeOf, CONNECTED, failing, statusOf, statusSetter } from './status';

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
  keep<T extends { close(): Promise<void> | void }>(key: unknown, open: () => T): T;
  /** Its place among the users of its port. Only for a node that has one. */
  line(): LineUser;
  node: Node;
  config: Config;
  /** Keeps the status on `source`'s condition, and on `ready` while that works. Returns a way to refresh it. */
  follow(source: Watchable, ready?: () => NodeStatus): () => void;
  /** Runs before the chip or port is let go. */
  onClose(close: () => Promise<unknown> | void): void;
}

/** Registers a flow node that uses a chip or a port. With wrong settings it is red, and fails every input. */
export function defineUser<Key extends keyof Resources>(
  RED: NodeAPI,
  type: string,
  key: Key,
  create: (resource: Resources[Key], user: User) => void,
): void {
  defineNode(RED, type, (node, config) => {
    const show = statusSetter(node);
    const closers: (() => Promise<unknown> | void)[] = [];
    let release: (() => void) | undefined;
    onClose(node, () => Promise.all(closers.map(async (close) => close())).finally(release));

    const owner = new AbortController();
    const { signal } = owner;
    closers.push(() =>
      owner.abort(new Max3109Error('ABORTED', 'The port was closed, as by a deploy, before this was done.')),
    );
    const keep: User['keep'] = (_key, open) => {
      const kept = open();
      closers.push(() => kept.close());
      return kept;
    };
    const lasting = new AbortController().signal;

    const follow: User['follow'] = (source, ready = () => CONNECTED) => {
      let open = true;
      const refresh = () => void (open && show(statusOf(source.condition, ready())));
      source.on('condition', refresh);
      closers.push(() => {
        open = false;
        source.off('condition', refresh);
      });
      refresh();
      return refresh;
    };
    try {
      const lease = (configNode(RED, node, key, config[key]).shared as Shared<Resources[Key]>).acquire();
      release = () => lease.release();
      let place: LineUser | undefined;
      const line = () => (place ??= new LineUser(RED, node, lease.value as Port, usesOf(type, config)[0]));
      closers.push(() => place?.leave());
      create(lease.value, {
        node,
        config,
        signal,
        lasting,
        keep,
        follow,
        line,
        onClose: (close) => closers.push(close),
      });
      if (key === 'port') line();
    } catch (error) {
      if (!(error instanceof Max3109Error)) throw error;
      show(failing(causeOf(error)));
      onInput(node, () => Promise.reject(error));
    }
  });
}
