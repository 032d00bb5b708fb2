import type { NodeAPI } from 'node-red';
import { intoReply } from '../runtime/reply';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-in', 'port', (port, user) => {
    const listening = port.onMessage((message, request) => {
      if (request)
        user.node.send(intoReply(RED.util.cloneMessage({ ...request }), { ...message, status: 'OK' }, port.name));
      else user.node.send({ ...message, port: port.name });
    });
    user.follow(port);
    user.onClose(() => listening.close());
  });
