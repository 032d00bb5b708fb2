import type { Node, NodeAPI } from 'node-red';
import { parseUart } from '../../src/settings';
import type { Chip, Port } from '../../src/ports';
import { defineNode } from '../runtime/define';
import { Deploys } from '../runtime/deploys';
import { sparing } from '../runtime/log';
import { accept, configNode, once } from '../runtime/settings';
import { Shared } from '../runtime/shared';

const TRACE_BYTES = 512;

function hexDump(bytes: Buffer): string {
  const shown = bytes.toString('hex', 0, TRACE_BYTES).toUpperCase().replace(/../g, ' $&');
  return bytes.length > TRACE_BYTES ? `${shown} … (${bytes.length} bytes)` : shown;
}

function logPort(node: Node, chip: Chip, port: Port): void {
  port.on(
    'warning',
    sparing((text) => node.warn(`${port.name}: ${text}`)),
  );
  port.on('trace', (note, bytes) => node.log(`${port.name} ${note}${bytes ? hexDump(bytes) : ''}`));
  port.on('condition', ({ state, error }) => {
    // The chip's own faults are logged by its config node.
    if (state === 'fault' && error?.message !== chip.condition.error?.message)
      logError(`${port.name}: ${error?.message}`);
  });
  const logError = sparing((text) => node.error(text));
}

export = (RED: NodeAPI): void =>
  defineNode(RED, 'max3109-uart', (node, config) => {
    const settings = once(() => ({
      uart: accept(node, parseUart(config)),
      chipNode: configNode(RED, node, 'chip', config.chip),
    }));

    const shared = new Shared(RED, node, () => {
      const { uart, chipNode } = settings();
      const chip = chipNode.shared.acquire();
      const port = chip.value.openPort(uart);
      logPort(node, chip.value, port);
      // During a partial deploy the nodes that a message would reach may be missing, so messages wait.
      let resume: (() => void) | undefined;
      const unwatch = Deploys.of(RED).watch((deploying) => {
        resume?.();
        resume = deploying ? port.hold() : undefined;
      });
      const close = async () => {
        unwatch();
        await port.close();
        chip.release();
      };
      return { value: port, close };
    });
    Object.assign(node, { shared });
  });
