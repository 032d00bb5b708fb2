import type { NodeAPI, NodeStatus } from 'node-red';
import { parseTty } from '../../src/tty/settings';
import { Tty, type TtyEvent } from '../../src/tty';
import { sparing } from '../runtime/log';
import { accept } from '../runtime/settings';
import { working } from '../runtime/status';
import { defineUser } from '../runtime/user';

const doubtful = (text: string): NodeStatus => ({ fill: 'yellow', shape: 'dot', text });

function statusOf({ status }: Tty): NodeStatus {
  if (status?.refusedBaud) return doubtful(`${status.refusedBaud} baud out of reach`);
  if (status?.dropping) return doubtful('program is not reading');
  if (status?.open) return working(`open at ${status.baud}`);
  return status?.caveat ? doubtful('group cannot follow link') : working('no program');
}

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-tty', 'port', (port, user) => {
    const { node } = user;
    const settings = accept(node, parseTty(user.config));
    const tty = user.keep(settings, () => new Tty(port, settings));
    const warn = sparing((text) => node.warn(text));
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
      node.send({ topic: payload.event, payload, port: port.name });
    };
    tty.on('condition', onCondition).on('event', onEvent);
    user.onClose(() => void tty.off('condition', onCondition).off('event', onEvent));
    user.follow(tty, () => statusOf(tty));
    onCondition();
  });
