import type { Node, NodeAPI } from 'node-red';
import type { Declarable, Declaration, Listeners } from '../../src/host';
import { Deploys } from './deploys';

/** The chip or port that a config node stands for. It is open only while something uses it. */
export interface Shared<T> {
  /** Undefined while it is closed. */
  readonly current: T | undefined;
  /** Keeps it open until `user` aborts, or the config node closes. Throws if the settings are wrong. */
  acquire(user: AbortSignal): T;
}

/** `log` gives the listeners that join the thing to this node's log. */
export function share<T extends Declarable<Settings>, Settings>(
  RED: NodeAPI,
  node: Node,
  declaration: (user: AbortSignal) => Declaration<T, Settings>,
  log: (value: T) => Listeners,
): Shared<T> {
  const deploys = Deploys.of(RED);
  const life = new AbortController();
  node.on('close', () => life.abort());
  return {
    get current() {
      return deploys.declaredBy(life.signal) as T | undefined;
    },
    acquire(user) {
      const before = this.current;
      const value = deploys.declare(life.signal, declaration(user), user);
      if (value !== before) deploys.listen(life.signal, value, log(value));
      return value;
    },
  };
}
