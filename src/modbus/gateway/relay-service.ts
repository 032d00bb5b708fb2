import type { Settle } from '../../line/turn';
import type { OpenRole, Role, RoleContext } from '../../host/service/role';
import { MasterWatch } from '../master-watch';
import type { RelayRole } from '../slave/protocol';
import { type HeardRequest, Responder } from '../slave/responder';

/** Hands a master's requests to the client, and sends its replies only while that master still waits for them. */
class Relay extends Responder implements Role<RelayRole> {
  private turns = 0;
  private last?: HeardRequest;
  protected readonly master: MasterWatch;

  constructor(
    private readonly context: RoleContext<RelayRole>,
    { units, withinMs }: RelayRole['settings'],
    state: RelayRole['state'],
  ) {
    super(context.port, (unit) => !units || unit === 0 || units.includes(unit), withinMs);
    this.master = new MasterWatch(context.port, (master) => context.announce({ master }), state);
  }

  get wakeAt(): number {
    return this.master.wakeAt;
  }

  step(): void {
    this.master.step();
  }

  call({ turn, pdu }: RelayRole['request'], settle: Settle<void>): void {
    if (turn === this.turns) this.last?.reply(pdu);
    settle.resolve();
  }

  protected asked(request: HeardRequest): void {
    const { unit, pdu } = (this.last = request);
    this.master.heard();
    const number = ++this.turns;
    request.ended = (sent) => void (sent || this.context.emit({ missed: number }));
    this.context.emit({ turn: number, unit, pdu }, pdu.length);
  }
}

export const open: OpenRole<RelayRole> = (context, settings, state) => new Relay(context, settings, state);
