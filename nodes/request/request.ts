import type { NodeAPI } from 'node-red';
import { onInput } from '../runtime/define';
import { intoReply } from '../runtime/reply';
import { CONNECTED, report } from '../runtime/status';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-request', 'port', (port, user) => {
    const claim = port.claim(user.signal);
    let timedOut = false;
    const refresh = user.follow(port, () => report(CONNECTED, timedOut && { kind: 'timeout' }));
    onInput(user.node, async (msg) => {
      const answer = await claim.request(msg);
      if (!answer) return;
      timedOut = answer.status === 'ERR_TIMEOUT';
      refresh();
      return intoReply(msg, answer, port.name);
    });
  });
