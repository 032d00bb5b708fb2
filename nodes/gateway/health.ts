import { EventEmitter } from 'node:events';
import { logOnce } from '../../src/common';
import type { Tally } from '../../src/modbus/gateway';
import type { Port } from '../../src/host';
import { lineTroubles, watchLine } from '../runtime/line-troubles';
import { type Report, report, troubleOf } from '../runtime/status';
import { UnitStatus } from '../runtime/unit-status';
import type { User } from '../runtime/user';

/** Different refusals that are logged. A client that scans must not fill the log. */
const MOST_REFUSALS = 16;

/** What a gateway's requests have shown. It lasts as long as the gateway, which goes on serving during a deploy. */
class Outcomes extends EventEmitter<{ change: []; warning: [text: string]; failure: [text: string] }> {
  readonly units = new UnitStatus((text) => this.emit('warning', text));

  constructor(
    tally: Tally,
    private readonly ports: Port[],
  ) {
    super();
    const logRefusal = logOnce((text) => this.emit('warning', text), { most: MOST_REFUSALS });
    for (const port of ports) port.on('condition', this.forget);
    tally.on('reply', (unit, pdu, cached) => {
      // The cache shows nothing about how the unit is now.
      if (!cached) this.units.replied(unit, pdu);
      this.emit('change');
    });
    tally.on('failure', (failure, unit) => {
      this.emit('failure', failure.message);
      if (unit !== undefined && this.units.failed(unit, failure)) this.emit('change');
    });
    tally.on('refusal', (text) => {
      this.emit('change');
      logRefusal(text);
    });
  }

  close(): void {
    for (const port of this.ports) port.off('condition', this.forget);
  }

  private readonly forget = (): void => {
    this.units.clear();
    this.emit('change');
  };
}

/** Keeps a gateway's status on its UARTs, `own`, its units and its lines, in that order. Returns a way to refresh it. */
export function showHealth(user: User, ports: Port[], tally: Tally, own: () => Report): () => void {
  const { node } = user;
  const outcomes = user.declare({ identity: [tally], open: () => new Outcomes(tally, ports) });
  // `follow` watches the first line only.
  const [first, ...others] = ports;
  const refresh = user.follow(first, () => {
    const { text, troubles } = own();
    const down = others.map(({ condition }) => troubleOf(condition));
    const lines = others.flatMap((port) => lineTroubles(node, port));
    return { ...report(text, ...down, ...troubles, outcomes.units.trouble, ...lines), prefix: `${text}, ` };
  });
  for (const port of others) user.onClose(watchLine(node, port, refresh));
  user.on(outcomes, {
    change: refresh,
    warning: (text: string) => node.warn(text),
    failure: (text: string) => node.debug(text),
  });
  return refresh;
}
