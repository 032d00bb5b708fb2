import { Once } from '../../common';
import { MasterWatch } from '../master-watch';
import { identify, RegisterBank, serve, type Served, type Write } from './bank';
import { Exception, exceptionOf } from '../pdu';
import type { Settle } from '../../line/turn';
import type { OpenRole, Role, RoleContext } from '../../host/service/role';
import { PackedMap } from './packed-map';
import type { SlaveRole, SlaveStatus, SlaveValues } from './protocol';
import { type HeardRequest, Responder } from './responder';

/** Different refused requests that are reported. A master that scans must not fill the log. */
const MOST_REFUSALS = 16;

/** One unit's registers, served to the line's master. */
class Slave extends Responder implements Role<SlaveRole> {
  private readonly bank = new RegisterBank();
  private readonly map?: PackedMap;
  private readonly lacking = new Once({ most: Infinity });
  private readonly refused = new Once({ most: MOST_REFUSALS });
  protected readonly master: MasterWatch;
  private status: SlaveStatus = { stale: false };
  /** The last read that failed for want of a value. */
  private starved?: Buffer;
  private staleAt = Infinity;
  private serial = 0;

  constructor(
    private readonly context: RoleContext<SlaveRole>,
    private readonly settings: SlaveRole['settings'],
    state: SlaveRole['state'] = { values: Buffer.alloc(0), serial: 0, ageMs: 0 },
  ) {
    super(context.port, (unit) => unit === 0 || unit === settings.unit, settings.withinMs);
    this.map = settings.map && PackedMap.of(settings.map);
    this.store(state);
    this.master = new MasterWatch(context.port, (master) => this.report({ master }), state.master);
    this.report({ master: state.master });
  }

  get wakeAt(): number {
    if (this.bank.merging) return 0;
    return Math.min(this.status.stale ? Infinity : this.staleAt, this.master.wakeAt);
  }

  step(): void {
    this.bank.step();
    this.master.step();
    if (this.status.stale !== this.stale) this.report({});
  }

  call(values: SlaveValues, settle: Settle<void>): void {
    this.store(values);
    this.step();
    this.checkStarved();
    settle.resolve();
  }

  protected asked(request: HeardRequest): void {
    const { unit, pdu } = request;
    // A broadcast shows that the master is still there, but not that it knows this unit.
    if (unit !== 0 || this.master.state) this.master.heard();
    if (this.stale) return;
    const identified = this.settings.identity && identify(pdu, this.settings.identity, this.settings.unit);
    if (identified) return request.reply(identified);
    const served = this.serve(pdu, (write) =>
      this.context.emit({ write, unit, fc: pdu[0], after: this.serial }, 8 * pdu.length),
    );
    request.reply(served.reply);
    if (unit !== 0) this.remark(pdu, served);
    this.checkStarved();
  }

  private serve(pdu: Buffer, report: (write: Write) => boolean): Served {
    return serve(pdu, this.bank, this.map?.layoutFor(pdu), report);
  }

  private checkStarved(): void {
    const again = this.starved && this.serve(this.starved, () => false);
    const starved = !!again && exceptionOf(again.reply) === Exception.SERVER_DEVICE_FAILURE;
    if (!starved) this.starved = undefined;
    if (starved !== !!this.status.starved) this.report({ starved });
  }

  private get stale(): boolean {
    return this.staleAt < Infinity && this.context.port.now() >= this.staleAt;
  }

  private store({ values, serial, ageMs }: SlaveValues): void {
    const { staleMs } = this.settings;
    this.bank.patch(values);
    this.serial = serial;
    if (staleMs && ageMs !== undefined) this.staleAt = this.context.port.now() + staleMs - ageMs;
  }

  private report(change: Partial<SlaveStatus>): void {
    this.context.announce((this.status = { ...this.status, ...change, stale: this.stale }));
  }

  private remark(pdu: Buffer, { reply, lacking = [], limited }: Served): void {
    const exception = exceptionOf(reply);
    if (exception === undefined) {
      const fresh = lacking.filter((name) => this.lacking.first(name));
      if (fresh.length) this.context.emit({ lacking: fresh });
    } else if (exception === Exception.SERVER_DEVICE_FAILURE) this.starved = pdu;
    else if (exception <= Exception.ILLEGAL_DATA_VALUE) {
      // Writes that differ only in their value are the same request.
      if (this.refused.first(pdu.toString('hex', 0, pdu[0] <= 4 ? 5 : 3)))
        this.context.emit({ refused: pdu, exception, ...(limited && { limited }) });
    }
  }
}

export const open: OpenRole<SlaveRole> = (context, settings, state) => new Slave(context, settings, state);
