import { EventEmitter } from 'node:events';
import { logOnce, Max3109Error, RECURRING } from '../../common';
import type { Port, Role } from '../../host';
import type { ForwardingSettings } from './forwarding-settings';
import { Forwarder, type Lines } from './forwarder';
import { Tally } from '../../tcp/tally';
import { masterWarning, type MasterState } from '../master-watch';
import type { RelayRole } from '../slave/protocol';

type Relay = RelayRole;

const MISSED =
  "The other master's request got no answer, since that was not ready in time. Raise that master's time-out and " +
  'Answer within (withinMs), or shorten the wait with Cache (cacheMs).';

/** Serves a master that is wired to the UART `from`, as if the devices were on its own line. */
export class SerialGateway extends EventEmitter<{ status: []; warning: [message: string] }> {
  readonly tally = new Tally();
  master?: MasterState;
  private readonly forwarder: Forwarder;
  private role?: Role<Relay>;
  private readonly warn = logOnce((text) => this.emit('warning', text), RECURRING);
  /** The request that the master waits for. */
  private open?: { turn: number; unit: number; owner: AbortController };

  constructor(
    lines: Lines,
    private readonly from: Port,
    private readonly settings: ForwardingSettings,
    private readonly withinMs: number,
  ) {
    super();
    this.forwarder = new Forwarder(lines, settings, this.tally);
  }

  /** Begins to serve, unless it does. */
  start(): void {
    if (this.role) return;
    const { units, routes } = this.settings;
    const served = units && [...units, ...routes.map(({ from }) => from)];
    const role = (this.role = this.from.openRole<RelayRole>(
      require.resolve('./relay-service'),
      {
        units: served,
        withinMs: this.withinMs,
      },
      () => this.master,
    ));
    role.on('status', ({ master }) => {
      this.master = master;
      const warning = masterWarning(master);
      if (warning) this.warn(warning);
      this.emit('status');
    });
    // Not 'event': a master does not wait for the end of a deploy.
    role.on('arrived', (event) => ('missed' in event ? this.missed(event.missed) : void this.serve(role, event)));
    // A new service counts its turns afresh.
    role.on('condition', ({ error }) => error && this.withdraw());
  }

  async close(): Promise<void> {
    const { role } = this;
    this.role = undefined;
    this.withdraw();
    await role?.close();
  }

  private async serve(
    role: Role<Relay>,
    { turn, unit, pdu }: Extract<Relay['event'], { turn: number }>,
  ): Promise<void> {
    const owner = new AbortController();
    this.withdraw();
    // The master does not wait for a broadcast, so its next request must not withdraw it.
    if (unit !== 0) this.open = { turn, unit, owner };
    const reply = await this.forwarder.answer(unit, pdu, owner.signal);
    if (!reply || unit === 0 || owner.signal.aborted) return;
    // It can only fail with the port, which says so itself.
    await role.call({ turn, pdu: Buffer.from(reply) }).catch(() => undefined);
  }

  private missed(turn: number): void {
    if (this.open?.turn !== turn) return;
    this.tally.fail(new Max3109Error('MISSED', MISSED), this.open.unit);
    this.withdraw();
  }

  private withdraw(): void {
    this.open?.owner.abort();
    this.open = undefined;
  }
}
