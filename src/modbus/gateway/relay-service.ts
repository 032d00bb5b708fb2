import type { Settle } from '../../line/exchange';
import type { OpenRole, Role, RoleContext } from '../../host/service/role';
import type { RelayRole } from '../slave/protocol';
import { Responder, type Turn } from '../slave/responder';

/** Hands a master's requests to the client, and sends its replies only while that master still waits for them. */
class Relay extends Responder implements Role<RelayRole> {
  private turns = 0;
  private last?: Turn;

  constructor(
    private readonly context: RoleContext<RelayRole>,
    { units, withinMs }: RelayRole['settings'],
  ) {
    super(context.port, (unit) => !units || unit === 0 || units.includes(unit), withinMs);
  }

  call({ turn, pdu }: RelayRole['request'], settle: Settle<void>): void {
    if (turn === this.turns) this.last?.reply(pdu);
    settle.resolve();
  }

  protected asked(turn: Turn): void {
    const { unit, pdu } = (this.last = turn);
    const number = ++this.turns;
    turn.ended = (sent) => void (sent || this.context.emit({ missed: number }));
    this.context.emit({ turn: number, unit, pdu }, pdu.length);
  }
}

export const open: OpenRole<RelayRole> = (context, settings) => new Relay(context, settings);
