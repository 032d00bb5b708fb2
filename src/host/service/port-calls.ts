import { Max3109Error } from '../../common';
import { isRtuFrame } from '../../modbus/framing';
import type { ChipSession } from './chip-session';
import type { Calls, Control, Notice, Outgoing, PortConfig, Reply, ReplyOptions, UnitReply } from '../protocol';
import { PortRoles } from './port-roles';
import type { Settle } from '../../line/exchange';
import { PlainRequest } from '../../line/plain-request';
import type { PortSession } from '../../line/port-session';
import { RtuTransaction } from '../../modbus/master/service/transaction';
import type { Job } from '../../line/scheduler';

/** How long a port goes on with the writes and the running request of an owner that has ended. */
const GRACE_MS = 2000;

const changeOf = ({ baud }: Outgoing) => (baud === undefined ? undefined : { settings: { baud } });

/** What a client can ask of a port. Each call throws at once, or ends later through its `settle`. */
export class PortCalls {
  readonly roles: PortRoles;
  private closing = false;

  constructor(
    readonly session: ChipSession,
    readonly port: PortSession,
    post: (notice: Notice) => void,
  ) {
    this.roles = new PortRoles(this, post);
  }

  write(call: number, message: Outgoing, settle: Settle<void>): void {
    const confirmed = message.bytes[0] !== 0 && isRtuFrame(message.bytes);
    const { trigger } = message;
    this.add({ call, message: { ...message, call, confirmed }, change: changeOf(message), trigger, settle });
  }

  request(call: number, message: Outgoing, options: ReplyOptions, settle: Settle<Reply>): void {
    this.port.rtu.asked(message.bytes);
    const resolve = (reply: Reply) => {
      if (!reply.timedOut) this.port.diagnosis.framed();
      settle.resolve(reply);
    };
    const exchange = new PlainRequest(this.port, call, { ...message, call }, options, { ...settle, resolve });
    this.add({
      call,
      exchange,
      exclusive: this.port.config.rs485,
      change: changeOf(message),
      trigger: message.trigger,
    });
  }

  transact(call: number, args: Parameters<Calls['transact']>, settle: Settle<UnitReply>): void {
    const { port } = this;
    const [unit, pdu, timeoutMs, retries, options = {}] = args;
    const { format } = options;
    if (format) port.checkChange({ settings: format });
    const exchange = new RtuTransaction(port, { ...options, unit, pdu, timeoutMs, retries }, settle);
    if (port.ready && !this.closing) exchange.answerFromCache();
    if (!exchange.over) this.add({ call, exchange, format, exclusive: true });
  }

  /** What waits for a reply's turn or for a trigger fails at once. Writes and the request on the line get a grace. */
  withdraw(isOwned: (call: number) => boolean, reason: Max3109Error): void {
    const { port, session } = this;
    const { scheduler } = port;
    const recall = (all: boolean) => {
      const { runningCall } = scheduler;
      const cut = session.driver.recall(
        port.uart,
        ({ call, trigger }) => call !== undefined && isOwned(call) && (all || trigger !== undefined),
        reason,
      );
      if (cut) port.interrupted();
      const goesOn = (job: Job) => ('message' in job ? job.trigger === undefined : job.call === runningCall);
      scheduler.cancel(reason, (job) => isOwned(job.call) && (all || !goesOn(job)));
    };
    recall(false);
    if (scheduler.runningCall !== undefined && isOwned(scheduler.runningCall)) scheduler.running?.withdraw(reason);
    const finished = () => scheduler.idle && !port.sending;
    session.when(finished, port.now() + GRACE_MS, () => recall(true));
  }

  control(call: number, control: Control, settle: Settle<ReturnType<Calls['control']>>): void {
    const { port, session } = this;
    const { driver } = session;
    const { settings, switches, flush, trigger, shutdown } = control;
    const change = settings || switches ? { settings, switches } : undefined;
    const shutsDown = shutdown === true && driver.state !== 'shutdown';
    // All is checked first, so that a bad message changes nothing.
    if (change) port.checkChange(change);
    if (shutsDown) driver.checkShutdown();
    if (shutdown === false) driver.wakeUp();
    if ((change || shutsDown || flush || trigger !== undefined) && port.failure) throw port.failure;

    const queued = change !== undefined || shutsDown;
    let parts = 1 + Number(queued) + Number(trigger !== undefined);
    const part: Settle<void> = {
      reject: (error) => settle.reject(error),
      resolve: () => {
        if (--parts) return;
        session.afterLook(() => {
          if (shutdown === false && port.failure) settle.reject(port.failure);
          else settle.resolve({ ...port.status, cts: port.uart.cts });
        });
      },
    };
    if (flush) port.flush();
    if (queued) this.add({ call, change, action: () => (shutsDown ? driver.shutDown() : undefined), settle: part });
    if (trigger !== undefined) session.fire(trigger, part);
    part.resolve();
  }

  redeploy(call: number, config: PortConfig, settle: Settle<void>): void {
    const { port } = this;
    const replace = () => settle.resolve(port.replace(config));
    if (port.failure || port.suits(config)) return replace();
    // The change must wait for the transmitter, so what is ahead of it gets the grace that a closing port gives.
    const reason = new Max3109Error('CLOSED', 'The port was set anew by a deploy before this was done.');
    this.withdraw((earlier) => earlier > 0 && earlier < call, reason);
    port.scheduler.add({
      call,
      change: { whole: config },
      action: () => undefined,
      settle: { ...settle, reject: replace },
    });
  }

  /** Writes are finished, and a Modbus reply and the rest after it are awaited, so that it cannot meet the next owner's request. */
  close(closed: () => void): void {
    const { port, session } = this;
    const reason = new Max3109Error('CLOSED', 'The port was closed, as by a deploy, before this was done.');
    this.closing = true;
    this.roles.closeAll();
    port.scheduler.cancel(reason, (job) => 'exchange' in job && !(job.exclusive && job.exchange.running));
    port.scheduler.running?.withdraw(reason);
    const limit = port.now() + GRACE_MS;
    const rested = () => !port.scheduler.resting || port.failure !== undefined;
    const finished = () => (port.scheduler.idle && rested() && !port.sending) || port.uart.transmitter.armed;
    session.when(finished, limit, () => {
      port.scheduler.drop(reason);
      port.interrupted();
      session.driver.closeUart(port.uart, reason);
      closed();
    });
  }

  add(job: Job): void {
    if (this.closing) throw new Max3109Error('CLOSED', 'The port is closing.');
    if (this.port.failure) throw this.port.failure;
    this.port.scheduler.add(job);
  }
}
