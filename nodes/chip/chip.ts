import type { NodeAPI } from 'node-red';
import { parseChip } from '../../src/host/settings';
import { Chip } from '../../src/host';
import { defineNode } from '../runtime/define';
import { Deploys } from '../runtime/deploys';
import { logChip } from '../runtime/log-chip';
import { accept, configNode, whileCurrent } from '../runtime/settings';
import { share } from '../runtime/shared';
import { addRoutes } from './routes';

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
