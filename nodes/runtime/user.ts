import type { Node, NodeAPI, NodeStatus } from 'node-red';
import { Max3109Error } from '../../src/common';
import type { Chip, Condition, Port } from '../../src/ports';
import { type Config, defineNode, onClose, onInput } from './define';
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

export interface User {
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
      create(lease.value, { node, config, follow, onClose: (close) => closers.push(close) });
    } catch (error) {
      if (!(error instanceof Max3109Error)) throw error;
      show(failing(causeOf(error)));
      onInput(node, () => Promise.reject(error));
    }
  });
}
