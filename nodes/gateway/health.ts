import { logOnce } from '../../src/common';
import type { Tally } from '../../src/modbus/gateway';
import type { Port } from '../../src/host';
import { lineTroubles, watchLine } from '../runtime/line-troubles';
import { type Report, report, troubleOf } from '../runtime/status';
import { UnitStatus } from '../runtime/unit-status';
import type { User } from '../runtime/user';

/** Different refusals that are logged. A client that scans must not fill the log. */
const MOST_REFUSALS = 16;

/** Keeps a gateway's status on its UARTs, `own`, its units and its lines, in that order. Returns a way to refresh it. */
export function showHealth(user: User, ports: Port[], tally: Tally, own: () => Report): () => void {
  const { node } = user;
  const units = new UnitStatus((message) => node.warn(message));
  const logRefusal = logOnce((message) => node.warn(message), { most: MOST_REFUSALS });
  // `follow` watches the first line only.
  const [first, ...others] = ports;
  const refresh = user.follow(first, () => {
    const { text, troubles } = own();
    const down = others.map(({ condition }) => troubleOf(condition));
    const lines = others.flatMap((port) => lineTroubles(node, port));
    return { ...report(text, ...down, ...troubles, units.trouble, ...lines), prefix: `${text}, ` };
  });
  for (const port of others) user.onClose(watchLine(node, port, refresh));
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
    if (unit !== undefined && units.failed(unit, failure)) refresh();
  });
  tally.on('refusal', (message) => {
    refresh();
    logRefusal(message);
  });
  user.onClose(() => {
    for (const port of ports) port.off('condition', changed);
    tally.removeAllListeners();
  });
  return refresh;
}
