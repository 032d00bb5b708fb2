import type { NodeAPI } from 'node-red';
import { parseChip } from '../../src/settings';
import { Chip } from '../../src/ports';
import { defineNode } from '../runtime/define';
import { sparing } from '../runtime/log';
import { accept, configNode, once } from '../runtime/settings';
import { Shared } from '../runtime/shared';
import { addRoutes } from './routes';

export = (RED: NodeAPI): void => {
  addRoutes(RED);
  defineNode(RED, 'max3109-chip', (node, config) => {
    const settings = once(() => {
      const bus = configNode(RED, node, 'bus', config.bus);
      const busSettings = bus.settings();
      return [busSettings, accept(node, parseChip(config, busSettings.kind)), bus.id] as const;
    });

    const shared = new Shared(RED, node, () => {
      const chip = new Chip(...settings());
      const logError = sparing((text) => node.error(text));
      let faulty = false;
      chip.on(
        'warning',
        sparing((text) => node.warn(`${chip.name}: ${text}`)),
      );
      chip.on('condition', ({ state, error }) => {
        if (state === 'fault') logError(`${chip.name}: ${error?.message}`);
        if (state === 'ready' && faulty) node.log(`${chip.name} works again.`);
        if (state !== 'starting') faulty = state === 'fault';
      });
      return { value: chip, close: () => chip.close() };
    });
    Object.assign(node, { shared });
  });
};
