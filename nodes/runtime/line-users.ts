import type { Node, NodeAPI } from 'node-red';
import { describe, Max3109Error } from '../../src/common';
import type { Follower, Port } from '../../src/host';
import { type Neighbour, type PortUse, refusalOf } from '../../src/modbus/line-use';
import type { RegisterMap } from '../../src/modbus/map';
import { Deploys } from './deploys';

interface Entry extends Neighbour, Follower {
  changed?: () => void;
  mapOf?: (unit: number) => RegisterMap | undefined;
}

const ENTRIES = new WeakMap<Port, Set<Entry>>();

/** The maps that a UART's nodes have for a unit. */
export const mapsOn = (port: Port, unit: number): RegisterMap[] =>
  [...(ENTRIES.get(port) ?? [])].flatMap(({ mapOf }) => mapOf?.(unit) ?? []);

/** One node's place among the users of a UART. */
export class LineUser {
  private readonly entries: Set<Entry>;
  private readonly entry: Entry;
  private readonly deploys: Deploys;
  private unwatch?: () => void;

  constructor(
    RED: NodeAPI,
    private readonly node: Node,
    private readonly port: Port,
    private readonly portUse: PortUse,
  ) {
    this.deploys = Deploys.of(RED);
    this.entries = ENTRIES.get(port) ?? new Set();
    ENTRIES.set(port, this.entries);
    const { use } = portUse;
    this.entry = {
      name: `the ${node.type} node ${describe(node.name || node.id)}`,
      use,
      answers: use.kind === 'slave',
    };
    if (use.kind === 'slave' || use.kind === 'listener') port.followers.add(this.entry);
    this.entries.add(this.entry);
    this.announce();
  }

  get alone(): boolean {
    return this.entries.size === 1;
  }

  /** Lets the sidebar read these units' traffic by the map. */
  hasMap(map: RegisterMap | undefined, isFor: (unit: number) => boolean): void {
    this.entry.mapOf = (unit) => (isFor(unit) ? map : undefined);
  }

  /** Calls `changed` whenever the UART's users or settings may have changed. */
  watch(changed: () => void): void {
    this.deploys.on('end', changed);
    this.entry.changed = changed;
    this.port.on('setting', changed);
    this.unwatch = () => {
      this.deploys.off('end', changed);
      this.port.off('setting', changed);
    };
  }

  /** Tells a slave or a listener, now and at each change, why it cannot have the UART, or that it can. It logs why. */
  admit(told: (refusal: Max3109Error | undefined) => void): void {
    let last: string | undefined = '';
    const judge = () => {
      const all = [...this.entries];
      const place = all.indexOf(this.entry);
      // Of two slaves with one unit id, the first keeps it.
      const others = all.filter(({ use }, at) => at < place || (at > place && use.kind !== 'slave'));
      const problem = refusalOf(this.portUse, this.port.config, others);
      if (problem?.message === last) return;
      last = problem?.message;
      if (problem) this.node.error(problem.message);
      told(problem && new Max3109Error(problem.code, problem.message));
    };
    this.watch(judge);
    judge();
  }

  leave(): void {
    this.unwatch?.();
    this.entries.delete(this.entry);
    this.port.followers.delete(this.entry);
    // In a deploy the node may come back, so the others wait for the end of that.
    if (!this.deploys.underWay) this.announce();
  }

  private announce(): void {
    for (const { changed } of [...this.entries]) changed?.();
  }
}
