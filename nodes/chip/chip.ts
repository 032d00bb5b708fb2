import type { Node, NodeAPI } from 'node-red';
import { BURSTS, logOnce } from '../../src/common';
import { parseChip } from '../../src/host/settings';
import { Chip, type Condition } from '../../src/host';
import { defineNode } from '../runtime/define';
import { Deploys } from '../runtime/deploys';
import { listen } from '../runtime/listen';
import type { Wish } from '../runtime/record';
import { accept, configNode, whileCurrent } from '../runtime/settings';
import { Shared } from '../runtime/shared';
import { addRoutes } from './routes';

function logChip(node: Node, chip: Chip): () => void {
  const logError = logOnce((text) => node.error(text), BURSTS);
  let faulty = false;
  const condition = ({ state, error }: Condition) => {
    if (state === 'fault') logError(`${chip.name}: ${error?.message}`);
    if (state === 'ready' && faulty) node.log(`${chip.name} works again.`);
    if (state !== 'starting') faulty = state === 'fault';
  };
  condition(chip.condition);
  return listen(chip, { condition, warning: logOnce((text) => node.warn(`${chip.name}: ${text}`), BURSTS) });
}

export = (RED: NodeAPI): void => {
  addRoutes(RED);
  const deploys = Deploys.of(RED);
  defineNode(RED, 'max3109-chip', (node, config) => {
    const wish = whileCurrent(node, (): Wish<Chip> => {
      const busNode = configNode(RED, node, 'bus', config.bus);
      const bus = busNode.settings();
      const key = [bus, accept(node, parseChip(config, bus.kind)), bus.kind === 'simulator' ? busNode.id : ''] as const;
      // During a deploy the nodes that a message would reach may be missing, so messages wait.
      const open = () => new Chip(...key, (chip) => deploys.holding(() => chip.hold()));
      return { key, open, close: (chip) => chip.close() };
    });
    Object.assign(node, { shared: new Shared(RED, node, wish, (chip) => logChip(node, chip)) });
  });
};
