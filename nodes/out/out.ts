import type { NodeAPI } from 'node-red';
import { Reader } from '../../src/settings';
import { onInput } from '../runtime/define';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-out', 'port', (port, user) => {
    user.follow(port);
    // Plain writes belong to the node's id, and go on through a deploy. Those that wait for a trigger end with the node.
    const writer = user.declare({
      identity: [user.node.id, port],
      open: (signal) => ({ ...port.claim(signal), close: () => undefined }),
    });
    const own = port.claim(user.signal);
    onInput(user.node, (msg) => (new Reader(msg).has('trigger') ? own : writer).write(msg));
  });
