import type { Node, NodeAPI } from 'node-red';
import { BURSTS, logOnce } from '../../src/common';
import { parseUart } from '../../src/line/settings';
import type { Listeners, Port } from '../../src/host';
import { defineNode } from '../runtime/define';
import { listUart } from '../runtime/deployed-uarts';
import { accept, configNode, whileCurrent } from '../runtime/settings';
import { share } from '../runtime/shared';

const TRACE_BYTES = 512;

function hexDump(bytes: Buffer): string {
  const shown = bytes.toString('hex', 0, TRACE_BYTES).toUpperCase().replace(/../g, ' $&');
  return bytes.length > TRACE_BYTES ? `${shown} … (${bytes.length} bytes)` : shown;
}

function logPort(node: Node, port: Port): Listeners {
  const logError = logOnce((text) => node.error(text), BURSTS);
  const condition = () => port.ownFault && logError(`${port.name}: ${port.ownFault.message}`);
  condition();
  return {
    condition,
    warning: logOnce((text) => node.warn(`${port.name}: ${text}`), BURSTS),
    trace: (note: string, bytes?: Buffer) => node.log(`${port.name} ${note}${bytes ? hexDump(bytes) : ''}`),
  };
}

export = (RED: NodeAPI): void =>
  defineNode(RED, 'max3109-uart', (node, config) => {
    const settings = whileCurrent(node, () => ({
      uart: accept(node, parseUart(config)),
      chipNode: configNode(RED, node, 'chip', config.chip),
    }));

    const declaration = (user: AbortSignal) => {
      const { uart, chipNode } = settings();
      const chip = chipNode.shared.acquire(user);
      return { identity: [chip, uart.uart], settings: uart, open: () => chip.openPort(uart) };
    };
    Object.assign(node, { shared: share(RED, node, declaration, (port) => logPort(node, port)) });
    listUart(node, config);
  });
