import type { Received } from '../../driver';
import type { Settle } from '../../line/exchange';
import type { OpenRole, Role, RoleContext } from '../../host/service/role';
import type { Probe, ProbeData, Probed } from './protocol';
import { ProbeExchange } from './probe-turn';

/** Runs a scan's probes, each in its turn, and keeps what they send and hear from the port's other users. */
class Prober implements Role<ProbeData> {
  private exchange?: ProbeExchange;
  private between = 0;

  constructor(private readonly context: RoleContext<ProbeData>) {}

  /** Also between two probes, while the UART has their format or a reply may still come. */
  get alone(): boolean {
    const { port } = this.context;
    const { running, forOthers } = port.scheduler;
    if (running) return running === this.exchange;
    return !port.uses(port.idleFormat) || (forOthers && this.exchange?.probe.request !== undefined);
  }

  /** What comes unasked was meant for the flow, which must learn that it has missed it. */
  received(chunk: Received): void {
    if (!this.alone) return;
    if (!this.exchange?.running) this.between += chunk.bytes.length;
    if (!this.exchange?.probe.request) this.context.port.withhold(chunk);
  }

  call(probe: Probe, settle: Settle<Probed>): void {
    const { context } = this;
    context.port.checkChange({ settings: { ...probe.line } });
    this.exchange = new ProbeExchange(context.port, probe, {
      reject: (error) => settle.reject(error),
      resolve: (probed) => {
        settle.resolve({ ...probed, between: this.between });
        this.between = 0;
      },
    });
    context.add({ call: context.nextCall(), exchange: this.exchange, format: probe.line, exclusive: true });
  }
}

export const open: OpenRole<ProbeData> = (context) => new Prober(context);
