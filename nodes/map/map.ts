import type { NodeAPI } from 'node-red';
import { parseMap } from '../../src/modbus/map';
import { defineNode } from '../runtime/define';
import { accept, once } from '../runtime/settings';
import { addRoutes } from './routes';

export = (RED: NodeAPI): void => {
  addRoutes(RED);
  defineNode(RED, 'max3109-map', (node, config) => {
    Object.assign(node, { settings: once(() => accept(node, parseMap(config))) });
  });
};
