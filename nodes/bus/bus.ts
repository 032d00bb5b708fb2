import type { NodeAPI } from 'node-red';
import { parseBus } from '../../src/host/settings';
import { defineNode } from '../runtime/define';
import { accept, once } from '../runtime/settings';

export = (RED: NodeAPI): void =>
  defineNode(RED, 'max3109-bus', (node, config) => {
    Object.assign(node, { settings: once(() => accept(node, parseBus(config))) });
  });
