import type { Node } from 'node-red';
import { BURSTS, logOnce } from '../../src/common';
import type { Chip, Condition, Listeners } from '../../src/host';

export function logChip(node: Node, chip: Chip): Listeners {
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
