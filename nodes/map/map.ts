import type { NodeAPI } from 'node-red';
import { parseMap } from '../../src/modbus/map';
import { defineNode } from '../runtime/define';
import { accept, once } from '../runtime/settings';

export = (RED: NodeAPI): void =>
  defineNode(RED, 'max3109-map', (node, config) => {
    Object.assign(node, { settings: once(() => accept(node, parseMap(config))) });
  });
