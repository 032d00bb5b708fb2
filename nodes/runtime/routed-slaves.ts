import type { Node, NodeAPI } from 'node-red';
import { Max3109Error } from '../../src/common';
import type { ModbusSlave } from '../../src/modbus/slave';
import { Deploys } from './deploys';
import type { User } from './user';

/** In a subflow's instance a node has an id of its own, while routes hold that of the template. */
const keyOf = ({ id, z, _alias }: Node & { _alias?: string }) => (_alias ? `${z}/${_alias}` : id);
const keysIn = ({ z }: Node, id: string) => [`${z}/${id}`, id];

/** Joins gateways' routes to slave nodes. Either may start first, and a slave stays listed through a deploy. */
export class RoutedSlaves {
  private static readonly all = new WeakMap<Deploys, RoutedSlaves>();
  private readonly slaves = new Map<string, ModbusSlave>();
  private readonly routes = new Set<string[]>();

  static of(RED: NodeAPI): RoutedSlaves {
    const deploys = Deploys.of(RED);
    const routed = this.all.get(deploys) ?? new RoutedSlaves(deploys);
    this.all.set(deploys, routed);
    return routed;
  }

  private constructor(private readonly deploys: Deploys) {}

  /** Until `signal` aborts. */
  offer(node: Node, slave: ModbusSlave, signal: AbortSignal): ModbusSlave {
    const key = keyOf(node);
    this.slaves.set(key, slave);
    signal.addEventListener('abort', () => this.slaves.get(key) === slave && this.slaves.delete(key));
    return slave;
  }

  async ask(gateway: Node, id: string, pdu: Uint8Array): Promise<Uint8Array> {
    const slave = this.find(gateway, id);
    if (!slave) throw noSlave();
    return slave.answer(pdu);
  }

  /** Lists a gateway's routes, and tells it whether one leads nowhere. */
  route(user: User, ids: string[], told: (fault?: Max3109Error) => void): void {
    const keys = ids.flatMap((id) => keysIn(user.node, id));
    this.routes.add(keys);
    user.onClose(() => void this.routes.delete(keys));
    this.judge(user, () => (ids.every((id) => this.find(user.node, id)) ? undefined : noSlave()), told);
  }

  /** Tells a slave without a UART whether nothing can reach it. */
  admit(user: User, told: (fault?: Max3109Error) => void): void {
    const key = keyOf(user.node);
    const message = "port is not set, and no gateway's route leads here. Choose a max3109-uart node, or add a route.";
    const isRouted = () => [...this.routes].some((keys) => keys.includes(key));
    this.judge(user, () => (isRouted() ? undefined : new Max3109Error('MISSING', message)), told);
  }

  private find(gateway: Node, id: string): ModbusSlave | undefined {
    const [inSubflow, anywhere] = keysIn(gateway, id).map((key) => this.slaves.get(key));
    return inSubflow ?? anywhere;
  }

  /** Each time that all nodes have started. A new fault is logged. */
  private judge(user: User, faultOf: () => Max3109Error | undefined, told: (fault?: Max3109Error) => void): void {
    let last: Max3109Error | undefined;
    const judge = () => {
      const fault = faultOf();
      if (fault && !last) user.node.error(fault.message);
      told((last = fault));
    };
    this.deploys.on('end', judge);
    user.onClose(() => void this.deploys.off('end', judge));
  }
}

const noSlave = () =>
  new Max3109Error('MISSING', "A route's slave node is disabled, gone or wrongly set. Choose a max3109-slave node.");
