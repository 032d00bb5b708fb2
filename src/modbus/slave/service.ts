import { Layout, RegisterBank, serve, type Served } from './bank';
import { Exception, exceptionOf } from '../pdu';
import type { Settle } from '../../line/exchange';
import type { OpenRole, Role, RoleContext } from '../../host/service/role';
import type { SlaveRole, SlaveStatus, SlaveValues } from './protocol';
import { Responder, type Turn } from './responder';

/** Different refused requests that are reported. A master that scans must not fill the log. */
const MOST_REFUSALS = 16;

/** One unit's registers, served to the line's master. */
class Slave extends Responder implements Role<SlaveRole> {
  private readonly bank = new RegisterBank();
  private readonly layout?: Layout;
  private readonly lacking = new Set<string>();
  private readonly refused = new Set<string>();
  private status: SlaveStatus = { stale: false, asked: false };
  private staleAt = Infinity;
  private serial = 0;

  constructor(
    private readonly context: RoleContext<SlaveRole>,
    private readonly settings: SlaveRole['settings'],
    state: SlaveRole['state'] = { runs: [], serial: 0, ageMs: 0 },
  ) {
    super(context.port, (unit) => unit === 0 || unit === settings.unit, settings.withinMs);
    this.layout = settings.fields && new Layout(settings.fields);
    this.store(state, state.ageMs);
    this.report({});
  }

  get wakeAt(): number {
    return this.status.stale ? Infinity : this.staleAt;
  }

  step(): void {
    if (this.status.stale !== this.stale) this.report({});
  }

  call(values: SlaveValues, settle: Settle<void>): void {
    this.store(values, 0);
    this.step();
    settle.resolve();
  }

  protected asked(turn: Turn): void {
    const { unit, pdu } = turn;
    if (unit !== 0 && !this.status.asked) this.report({ asked: true });
    if (this.stale) return;
    const served = serve(pdu, this.bank, this.layout, (write) =>
      this.context.emit({ write, unit, fc: pdu[0], after: this.serial }, 8 * pdu.length),
    );
    turn.reply(served.reply);
    if (unit !== 0) this.remark(pdu, served);
  }

  private get stale(): boolean {
    return this.staleAt < Infinity && this.context.port.now() >= this.staleAt;
  }

  private store({ runs, serial }: SlaveValues, ageMs: number): void {
    const { staleMs } = this.settings;
    this.bank.write(runs);
    this.serial = serial;
    if (staleMs) this.staleAt = this.context.port.now() + staleMs - ageMs;
  }

  private report(change: Partial<SlaveStatus>): void {
    this.context.announce((this.status = { ...this.status, ...change, stale: this.stale }));
  }

  private remark(pdu: Buffer, { reply, lacking = [] }: Served): void {
    const exception = exceptionOf(reply);
    if (exception === undefined) {
      const fresh = lacking.filter((name) => !this.lacking.has(name));
      for (const name of fresh) this.lacking.add(name);
      if (fresh.length) this.context.emit({ lacking: fresh });
    } else if (exception <= Exception.ILLEGAL_DATA_VALUE && this.refused.size < MOST_REFUSALS) {
      // Writes that differ only in their value are the same request.
      const key = pdu.toString('hex', 0, pdu[0] <= 4 ? 5 : 3);
      if (!this.refused.has(key)) this.context.emit({ refused: pdu, exception });
      this.refused.add(key);
    }
  }
}

export const open: OpenRole<SlaveRole> = (context, settings, state) => new Slave(context, settings, state);
