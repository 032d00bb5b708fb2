import { Max3109Error } from '../../common';
import type { Line } from '../../line/line';
import type { Reply } from '../../line/notices';
import { PlainRequest } from '../../line/plain-request';
import { PlainWrite } from '../../line/plain-write';
import { RawWrite } from '../../line/raw-write';
import { Action, type Settle, type Turn } from '../../line/turn';
import type { Calls, Control, Notice, Outgoing, PortConfig, ReplyOptions } from '../protocol';
import { PortRoles } from './port-roles';
import type { Session } from './session';

/** How long a port goes on with the writes and the running request of an owner that has ended. */
const GRACE_MS = 2000;
/** A raw writer has nobody left to hear its reply, and the port's other users wait. */
const RAW_GRACE_MS = 1000;

const isWrite = ({ terms }: Turn) => terms.start === 'stream';

/** What a client can ask of a port. Each call throws at once, or ends later through its `settle`. */
export class PortCalls {
  readonly roles: PortRoles;
  private closing = false;

  constructor(
    readonly session: Session,
    readonly line: Line,
    post: (notice: Notice) => void,
  ) {
    this.roles = new PortRoles(this, post);
  }

  write(call: number, message: Outgoing, settle: Settle<void>): void {
    this.add(call, new (message.holdMs === undefined ? PlainWrite : RawWrite)(this.line, message, settle));
  }

  request(call: number, message: Outgoing, options: ReplyOptions, settle: Settle<Reply>): void {
    this.add(call, new PlainRequest(this.line, message, options, settle));
  }

  /** What waits for a reply's turn or for a trigger fails at once. Writes and the request on the line get a grace. */
  withdraw(isOwned: (call: number) => boolean, reason: Max3109Error): void {
    const { line, session } = this;
    const { arbiter } = line;
    const recall = (all: boolean) => {
      const cut = line.device.recall(
        ({ call, trigger }) => call !== undefined && isOwned(call) && (all || trigger !== undefined),
        reason,
      );
      if (cut) line.interrupted();
      const goesOn = (turn: Turn) => isWrite(turn) && turn.terms.trigger === undefined;
      arbiter.withdraw(reason, (turn) => isOwned(turn.call) && (all || !goesOn(turn)), all);
    };
    const isRaw = arbiter.turns.some((turn) => turn instanceof RawWrite && isOwned(turn.call));
    recall(false);
    const finished = () => arbiter.idle && !line.sending;
    session.when(finished, line.now() + (isRaw ? RAW_GRACE_MS : GRACE_MS), () => recall(true));
  }

  control(call: number, control: Control, settle: Settle<ReturnType<Calls['control']>>): void {
    const { line, session } = this;
    const { driver } = session;
    const { settings, switches, flush, trigger, shutdown } = control;
    const change = settings || switches ? { settings, switches } : undefined;
    const shutsDown = shutdown === true && driver.state !== 'shutdown';
    // All is checked first, so that a bad message changes nothing.
    if (change) line.checkChange(change);
    if (shutsDown) driver.checkShutdown();
    if (shutdown === false) driver.wakeUp();
    if ((change || shutsDown || flush || trigger !== undefined) && line.failure) throw line.failure;

    const queued = change !== undefined || shutsDown;
    let parts = 1 + Number(queued) + Number(trigger !== undefined);
    const part: Settle<void> = {
      reject: (error) => settle.reject(error),
      resolve: () => {
        if (--parts) return;
        session.afterLook(() => {
          if (shutdown === false && line.failure) settle.reject(line.failure);
          else settle.resolve({ ...line.status, cts: line.device.cts });
        });
      },
    };
    if (flush) line.flush();
    if (queued) this.add(call, new Action(change, part, () => (shutsDown ? driver.shutDown() : undefined)));
    if (trigger !== undefined) session.fire(trigger, part);
    part.resolve();
  }

  redeploy(call: number, config: PortConfig, settle: Settle<void>): void {
    const { line } = this;
    const replace = () => settle.resolve(line.replace(config));
    if (line.failure || line.suits(config)) return replace();
    // The change must wait for the transmitter, so what is ahead of it gets the grace that a closing port gives.
    const reason = new Max3109Error('CLOSED', 'The port was set anew by a deploy before this was done.');
    this.withdraw((earlier) => earlier > 0 && earlier < call, reason);
    line.arbiter.add(new Action({ whole: config }, { ...settle, reject: replace }));
  }

  /** Writes are finished, and a Modbus reply and the rest after it are awaited, so that it cannot meet the next owner's request. */
  close(closed: () => void): void {
    const { line, session } = this;
    const { arbiter, device } = line;
    const reason = new Max3109Error('CLOSED', 'The port was closed, as by a deploy, before this was done.');
    this.closing = true;
    this.roles.closeAll();
    // On a full-duplex line a reply cannot collide, so there is no need to wait for it.
    if (arbiter.running instanceof PlainRequest && !line.config.rs485) arbiter.running.fail(reason);
    arbiter.withdraw(reason, (turn) => !isWrite(turn));
    const rested = () => !arbiter.resting || line.failure !== undefined;
    const finished = () => (arbiter.idle && rested() && !line.sending) || device.armed;
    session.when(finished, line.now() + GRACE_MS, () => {
      arbiter.fail(reason);
      // In this order, since closing delivers what is still in the FIFO.
      device.close(reason);
      line.interrupted();
      closed();
    });
  }

  add(call: number, turn: Turn): void {
    if (this.closing) throw new Max3109Error('CLOSED', 'The port is closing.');
    if (this.line.failure) throw this.line.failure;
    turn.call = call;
    this.line.arbiter.add(turn);
  }
}
