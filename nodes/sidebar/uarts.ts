import { describe, Max3109Error } from '../../src/common';
import type { Port } from '../../src/host';
import { hasPath } from '../../src/host/settings';
import { formatName } from '../../src/line/settings/word-format';
import { type DeployedUart, deployedUarts } from '../runtime/deployed-uarts';
import type { UartState } from './protocol';

export function uartOf(id: unknown): DeployedUart {
  const uart = typeof id === 'string' && deployedUarts.get(id);
  if (uart) return uart;
  throw new Max3109Error('INVALID', `No UART with the id ${describe(id)} is deployed. Deploy, and choose it again.`);
}

/** Undefined while it is closed. */
export const portOf = (uart: DeployedUart | undefined): Port | undefined => uart?.node.shared.current;

function labelOf({ node, config }: DeployedUart): string {
  if (!node.name && hasPath(config)) return String(config.path).split('/').at(-1) ?? '';
  return node.name || `UART${node.shared.current?.config.uart ?? (Number(config.uart) || 0)}`;
}

function stateOf({ config, condition, name, discardedBytes }: Port): UartState['open'] {
  const fault = condition.error?.message;
  return { baud: config.baud, format: formatName(config), simulated: name.startsWith('sim'), fault, discardedBytes };
}

export function listUarts(): UartState[] {
  const all = [...deployedUarts.values()];
  return all.map((uart) => {
    const port = portOf(uart);
    const alike = all.filter((other) => labelOf(other) === labelOf(uart));
    const byPlace = port && alike.filter((other) => portOf(other)?.name === port.name).length === 1;
    const suffix =
      alike.length < 2 ? '' : byPlace ? ` ${port.name.replace(/\/uart\d$/, '')}` : ` #${alike.indexOf(uart) + 1}`;
    return { id: uart.node.id, label: labelOf(uart) + suffix, open: port && stateOf(port) };
  });
}
