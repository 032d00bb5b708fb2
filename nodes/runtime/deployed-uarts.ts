import type { Node } from 'node-red';
import type { Config } from './define';
import type { ConfigNodes } from './settings';

export interface DeployedUart {
  node: ConfigNodes['port'];
  config: Config;
}

/** By id, for the sidebar. Node-RED's own list of nodes lacks those of a subflow's instances. */
export const deployedUarts = new Map<string, DeployedUart>();

export function listUart(node: Node, config: Config): void {
  deployedUarts.set(node.id, { node: node as ConfigNodes['port'], config });
  node.on('close', () => deployedUarts.get(node.id)?.node === node && deployedUarts.delete(node.id));
}
