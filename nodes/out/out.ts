import type { NodeAPI } from 'node-red';
import { onInput } from '../runtime/define';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-out', 'port', (port, user) => {
    user.follow(port);
    onInput(user.node, (msg) => port.write(msg, user));
  });
