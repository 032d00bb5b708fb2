import type { NodeAPI } from 'node-red';
import { BURSTS, CHANGES, logOnce } from '../../src/common';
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
    const logState = logOnce((text) => node[tty.failure ? 'error' : 'warn'](text), CHANGES);
    const warn = logOnce((text) => node.warn(text), BURSTS);
    // Trouble that goes on is logged once for each program.
    const logTrouble = logOnce(warn, CHANGES);

    const onCondition = () => logState(tty.failure?.message ?? tty.status?.caveat);
    const onEvent = (payload: TtyEvent) => {
      if (payload.event === 'close') logTrouble(undefined);
      if (payload.event === 'dropped' || payload.event === 'refused') logTrouble(payload.message);
      user.send({ topic: payload.event, payload, port: port.name });
    };
    user.on(tty, { condition: onCondition, event: onEvent });
    user.follow(tty, () => reportOf(tty));
    onCondition();
  });
