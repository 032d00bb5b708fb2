import type { NodeStatus } from 'node-red';
import type { Tally } from '../../src/modbus/gateway';
import type { Port } from '../../src/host';
import { statusOf } from '../runtime/status';
import { TrueStatus } from '../runtime/true-status';
import { UnitStatus } from '../runtime/unit-status';
import type { User } from '../runtime/user';

/** Different refusals that are logged. A client that scans must not fill the log. */
const MOST_REFUSALS = 16;

/**
 * Keeps a gateway's status: that of any of its UARTs that is down, else `own` unless that is green, else a unit that is
 * in trouble, else a line that is. Returns a way to refresh it.
 */
export function showHealth(user: User, ports: Port[], tally: Tally, own: () => NodeStatus): () => void {
  const { node } = user;
  const units = new UnitStatus((message) => node.warn(message));
  const refusals = new Set<string>();
  // `follow` watches the first line only.
  const otherLines = ports.slice(1).map((port) => new TrueStatus(node, port));
  const refresh = user.follow(ports[0], () => {
    const status = own();
    const down = ports.find(({ condition }) => condition.state !== 'ready');
    if (down) return statusOf(down.condition, status);
    const trouble = status.fill === 'green' && units.status;
    if (trouble) return { ...trouble, text: `${status.text}, ${trouble.text}` };
    return otherLines.reduce((shown, line) => line.of(shown), status);
  });
  for (const line of otherLines) user.onClose(line.watch(refresh));
  const changed = () => {
    units.clear();
    refresh();
  };
  for (const port of ports) port.on('condition', changed);
  tally.on('reply', (unit, pdu, cached) => {
    // The cache shows nothing about how the unit is now.
    if (!cached) units.replied(unit, pdu);
    refresh();
  });
  tally.on('failure', (failure, unit) => {
    node.debug(failure.message);
    // To a master this is a bad message. Here it is the UART's settings or a slow bus, which only the status can show.
    const code = failure.code === 'INVALID' ? 'UNSENDABLE' : failure.code;
    if (unit !== undefined && units.failed(unit, { ...failure, code })) refresh();
  });
  tally.on('refusal', (message) => {
    refresh();
    if (refusals.has(message) || refusals.size >= MOST_REFUSALS) return;
    refusals.add(message);
    node.warn(message);
  });
  user.onClose(() => {
    for (const port of ports) port.off('condition', changed);
    tally.removeAllListeners();
  });
  return refresh;
}
