import type { Node, NodeAPI } from 'node-red';
import { BURSTS, logOnce } from '../../src/common';
import { parseChip } from '../../src/host/settings';
import { Chip, type Condition, type Listeners } from '../../src/host';
import { defineNode } from '../runtime/define';
import { Deploys } from '../runtime/deploys';
import { accept, configNode, whileCurrent } from '../runtime/settings';
import { share } from '../runtime/shared';
import { addRoutes } from './routes';

function logChip(node: Node, chip: Chip): Listeners {
  const logError = logOnce((text) => node.error(text), BURSTS);
  let faulty = false;
  const condition = ({ state, error }: Condition) => {
    if (state === 'fault') logError(`${chip.name}: ${error?.message}`);
    if (state === 'ready' && faulty) node.log(`${chip.name} works again.`);
    if (state !== 'starting') faulty = state === 'fault';
  };
  condition(chip.condition);
  return { condition, warning: logOnce((text) => node.warn(`${chip.name}: ${text}`), BURSTS) };
}

export = (RED: NodeAPI): void => {
  addRoutes(RED);
  const deploys = Deploys.of(RED);
  defineNode(RED, 'max3109-chip', (node, config) => {
    const declaration = whileCurrent(node, () => {
      const busNode = configNode(RED, node, 'bus', config.bus);
      const bus = busNode.settings();
      const chip = accept(node, parseChip(config, bus.kind));
      return {
        identity: Chip.identityOf(bus, chip, busNode.id),
        settings: { bus, chip },
        shared: true,
        open: () => new Chip(bus, chip, busNode.id, deploys.underWay),
      };
    });
    Object.assign(node, { shared: share(RED, node, declaration, (chip) => logChip(node, chip)) });
  });
};
