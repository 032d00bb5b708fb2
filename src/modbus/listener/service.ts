import { spacingMs } from '../../common';
import type { Received } from '../../driver';
import { type HeardTransaction, LineDecoder, type LineItem, MAX_RTU_FRAME } from '../framing';
import type { Outgoing } from '../../host/protocol';
import type { OpenRole, Role, RoleContext } from '../../host/service/role';
import { type MasterState, MasterWatch } from '../master-watch';
import type { ListenRole } from './protocol';

/** So many runs of stray bytes, or so many bytes, with no request between them are more than a bad moment. */
const GARBLED_RUNS = 8;
const GARBLED_BYTES = 3 * MAX_RTU_FRAME;

/** Decodes a line that has a master of its own. */
class Listen implements Role<ListenRole> {
  private readonly decoder: LineDecoder;
  private readonly master: MasterWatch;
  private stray = { runs: 0, bytes: 0 };
  private dropped = 0;
  private receivedAt = -Infinity;
  /** A reply of a slave on this same UART, which a line without an echo never brings back. */
  private own?: { bytes: Buffer; firstAt: number; endAt: number };

  constructor(
    private readonly context: RoleContext<ListenRole>,
    private readonly settings: ListenRole['settings'],
    private status?: ListenRole['status'],
  ) {
    // Bytes that are no Modbus say more than that no request has come.
    const silent = (state: MasterState) => state === 'silent' && this.status !== 'garbled' && this.show(state);
    this.master = new MasterWatch(context.port, silent, status === 'garbled' ? undefined : status);
    this.decoder = new LineDecoder(0, settings.timeoutMs);
  }

  get wakeAt(): number {
    return this.master.wakeAt;
  }

  step(): void {
    this.master.step();
  }

  get deadline(): number {
    return Math.min(this.decoder.deadline, this.echoOverAt);
  }

  get expected(): number {
    return this.decoder.missing;
  }

  received({ bytes, marks, firstAt, lastAt }: Received): void {
    const { decoder } = this;
    decoder.wordMs = this.context.port.wordMs;
    if (firstAt > this.echoOverAt) this.takeOwn();
    this.own = undefined;
    this.receivedAt = lastAt;
    // A loss lies before one of the bytes that it marks.
    const gaps = marks.flatMap(({ error, from, to }) => (error === 'overrun' ? [from, to - 1] : []));
    const timeOf = (at: number) => firstAt + at * spacingMs(bytes.length, firstAt, lastAt);
    let from = 0;
    for (const gap of gaps.sort((a, b) => a - b)) {
      if (gap > from) this.take(decoder.push(bytes.subarray(from, gap), timeOf(from), timeOf(gap - 1)));
      this.interrupted();
      from = gap;
    }
    this.take(decoder.push(bytes.subarray(from), timeOf(from), lastAt));
  }

  sent({ bytes }: Outgoing, endAt: number): void {
    const firstAt = endAt - (bytes.length - 1) * this.context.port.wordMs;
    if (this.receivedAt < firstAt) this.own = { bytes, firstAt, endAt };
  }

  heard(time: number): void {
    if (time >= this.echoOverAt) this.takeOwn();
    this.take(this.decoder.heard(time));
  }

  interrupted(): void {
    this.take(this.decoder.interrupt());
  }

  private get echoOverAt(): number {
    return this.own ? this.own.endAt + this.context.port.wordMs : Infinity;
  }

  private takeOwn(): void {
    const { own } = this;
    this.own = undefined;
    if (own) this.take(this.decoder.push(own.bytes, own.firstAt, own.endAt));
  }

  private take(items: LineItem[]): void {
    for (const { piece, transaction } of items) {
      if (transaction) this.report(transaction);
      else if (piece.kind === 'request') {
        this.stray = { runs: 0, bytes: 0 };
        this.master.heard();
        this.show('heard');
      } else if (piece.kind === 'stray') {
        this.stray.bytes += piece.bytes.length;
        if (++this.stray.runs >= GARBLED_RUNS || this.stray.bytes >= GARBLED_BYTES) this.show('garbled');
      }
    }
  }

  private show(status: ListenRole['status']): void {
    if (status !== this.status) this.context.announce((this.status = status));
  }

  private report({ request, reply, outcome, replyMs }: HeardTransaction): void {
    const unit = request.bytes[0];
    if (this.settings.units?.includes(unit) === false) return;
    const pdus = { request: request.bytes.subarray(1, -2), reply: reply?.bytes.subarray(1, -2) };
    const size = request.bytes.length + (reply?.bytes.length ?? 0);
    const taken = this.context.emit({ unit, ...pdus, outcome, replyMs, dropped: this.dropped }, size);
    this.dropped = taken ? 0 : this.dropped + 1;
  }
}

export const open: OpenRole<ListenRole> = (context, settings, state) => new Listen(context, settings, state);
