import type { NodeAPI } from 'node-red';
import { intoReply } from '../runtime/reply';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-in', 'port', (port, user) => {
    const listening = port.onMessage((message, request, timestamp) => {
      if (request)
        user.node.send(
          intoReply(RED.util.cloneMessage({ timestamp, ...request }), { ...message, status: 'OK' }, port.name),
        );
      else user.node.send({ ...message, port: port.name, timestamp });
    });
    user.follow(port);
    user.onClose(() => listening.close());
  });
