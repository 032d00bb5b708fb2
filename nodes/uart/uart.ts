import type { Node, NodeAPI } from 'node-red';
import { BURSTS, logOnce } from '../../src/common';
import { parseUart } from '../../src/line/settings';
import { Chip, type Listeners, type Port } from '../../src/host';
import { hasPath, parseSerialPlace, parseSerialUart } from '../../src/host/settings';
import { type Config, defineNode } from '../runtime/define';
import { listUart } from '../runtime/deployed-uarts';
import { Deploys } from '../runtime/deploys';
import { logChip } from '../runtime/log-chip';
import { accept, configNode, whileCurrent } from '../runtime/settings';
import { share, type Shared } from '../runtime/shared';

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

/** A serial port has no chip node, so the UART's own node declares what stands in the chip's place. */
function serialPort(RED: NodeAPI, node: Node, config: Config): Shared<Chip> {
  const settings = accept(node, parseSerialPlace(config));
  const { bus, chip } = settings;
  const open = () => new Chip(bus, chip, '', Deploys.of(RED).underWay);
  const declaration = () => ({ identity: Chip.identityOf(bus, chip, ''), settings, shared: true, open });
  return share(RED, node, declaration, (opened) => logChip(node, opened));
}

export = (RED: NodeAPI): void =>
  defineNode(RED, 'max3109-uart', (node, config) => {
    const settings = whileCurrent(node, () =>
      hasPath(config)
        ? { uart: accept(node, parseSerialUart(config)), parent: serialPort(RED, node, config) }
        : { uart: accept(node, parseUart(config)), parent: configNode(RED, node, 'chip', config.chip).shared },
    );

    const declaration = (user: AbortSignal) => {
      const { uart, parent } = settings();
      const chip = parent.acquire(user);
      return { identity: [chip, uart.uart], settings: uart, open: () => chip.openPort(uart) };
    };
    const shared = share(RED, node, declaration, (port) => logPort(node, port));
    Object.assign(node, { shared, parent: () => settings().parent });
    listUart(node, config);
  });
