import type { Chunk } from '../../line/framing';
import { type HeardTransaction, type Piece, Receiver, type Sink } from '../framing';
import type { Outgoing } from '../../host/protocol';
import type { OpenRole, Role, RoleContext } from '../../host/service/role';
import { MasterWatch } from '../master-watch';
import type { ListenRole } from './protocol';

/** Decodes a line that has a master of its own. */
class Listen implements Role<ListenRole>, Sink {
  private readonly receiver: Receiver;
  private readonly master: MasterWatch;
  private dropped = 0;

  constructor(
    private readonly context: RoleContext<ListenRole>,
    private readonly settings: ListenRole['settings'],
    status?: ListenRole['status'],
  ) {
    this.master = new MasterWatch(context.port, (state) => state && context.announce(state), status);
    this.receiver = new Receiver(context.port, this, { timeoutMs: settings.timeoutMs });
  }

  get wakeAt(): number {
    return this.master.wakeAt;
  }

  step(): void {
    this.master.step();
  }

  get deadline(): number {
    return this.receiver.deadline;
  }

  get expected(): number {
    return this.receiver.missing;
  }

  received(chunk: Chunk): void {
    this.receiver.push(chunk);
  }

  /** A reply of a slave on this same UART. On a line with an echo, it may have been received already. */
  sent({ bytes }: Outgoing, endAt: number): void {
    const firstAt = endAt - (bytes.length - 1) * this.context.port.wordMs;
    if (this.receiver.lastAt < firstAt) this.receiver.overheard({ bytes, firstAt, lastAt: endAt, marks: [] });
  }

  heard(time: number): void {
    this.receiver.heard(time);
  }

  interrupted(): void {
    this.receiver.interrupt();
  }

  piece(piece: Piece): void {
    if (piece.kind === 'request') this.master.heard();
    this.master.piece(piece, this.receiver.framing);
  }

  transaction({ request: { unit, pdu, lastAt }, reply, outcome, replyMs }: HeardTransaction): void {
    if (this.settings.units?.includes(unit) === false) return;
    const replyUnit = reply?.unit === unit ? undefined : reply?.unit;
    const { port } = this.context;
    const timestamp = port.timestampOf(lastAt + (reply ? (replyMs ?? 0) + (reply.pdu.length + 3) * port.wordMs : 0));
    const heard = {
      timestamp,
      unit,
      request: pdu,
      reply: reply?.pdu,
      replyUnit,
      outcome,
      replyMs,
      dropped: this.dropped,
    };
    const taken = this.context.emit(heard, pdu.length + (reply?.pdu.length ?? 0));
    this.dropped = taken ? 0 : this.dropped + 1;
  }
}

export const open: OpenRole<ListenRole> = (context, settings, state) => new Listen(context, settings, state);
