import type { NodeStatus } from 'node-red';
import type { Tally } from '../../src/gateway';
import type { Port } from '../../src/ports';
import { statusOf } from '../runtime/status';
import { UnitStatus } from '../runtime/unit-status';
import type { User } from '../runtime/user';

/** Different refusals that are logged. A client that scans must not fill the log. */
const MOST_REFUSALS = 16;

/**
 * Keeps a gateway's status: that of any of its UARTs that is down, else `own` unless that is green, else a unit that is
 * in trouble. Returns a way to refresh it.
 */
export function showHealth(user: User, ports: Port[], tally: Tally, own: () => NodeStatus): () => void {
  const { node } = user;
  const units = new UnitStatus((message) => node.warn(message));
  const refusals = new Set<string>();
  const refresh = user.follow(ports[0], () => {
    const status = own();
    const down = ports.find(({ condition }) => condition.state !== 'ready');
    if (down) return statusOf(down.condition, status);
    const trouble = status.fill === 'green' && units.status;
    return trouble ? { ...trouble, text: `${status.text}, ${trouble.text}` } : status;
  });
  const changed = () => {
    units.clear();
    refresh();
  };
  for (const port of ports) port.on('condition', changed);
  tally.on('reply', (unit, pdu) => {
    units.replied(unit, pdu);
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
