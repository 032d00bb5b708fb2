import type { NodeAPI } from 'node-red';
import { BURSTS, logOnce } from '../../src/common';
import { parseTty } from '../../src/tty/settings';
import { Tty, type TtyEvent } from '../../src/tty';
import { accept } from '../runtime/settings';
import { type Report, report } from '../runtime/status';
import { defineUser } from '../runtime/user';

const reportOf = ({ status }: Tty): Report =>
  report(
    status?.open ? `open at ${status.baud}` : 'no program',
    !!status?.refusedBaud && { kind: 'refusedBaud', baud: status.refusedBaud },
    status?.dropping && { kind: 'notReading' },
    !status?.open && !!status?.caveat && { kind: 'groupCannotFollow' },
  );

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-tty', 'port', (port, user) => {
    const { node } = user;
    const settings = accept(node, parseTty(user.config));
    const tty = user.declare({ identity: [port, settings], open: () => new Tty(port, settings) });
    const warn = logOnce((text) => node.warn(text), BURSTS);
    let logged: string | undefined;
    /** Trouble that goes on is logged once for each program. */
    let warned: string | undefined;

    const onCondition = () => {
      const { failure, status } = tty;
      const news = failure?.message ?? status?.caveat;
      if (news && news !== logged) node[failure ? 'error' : 'warn'](news);
      logged = news;
    };
    const onEvent = (payload: TtyEvent) => {
      if (payload.event === 'close') warned = undefined;
      const trouble = payload.event === 'dropped' || payload.event === 'refused';
      if (trouble && payload.message !== warned) warn((warned = payload.message));
      user.send({ topic: payload.event, payload, port: port.name });
    };
    user.on(tty, { condition: onCondition, event: onEvent });
    user.follow(tty, () => reportOf(tty));
    onCondition();
  });
