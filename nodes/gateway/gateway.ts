import type { NodeAPI } from 'node-red';
import { Gateway } from '../../src/gateway';
import { parseGateway } from '../../src/settings/gateway';
import { accept } from '../runtime/settings';
import { causeOf, failing, STARTING, working } from '../runtime/status';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-gateway', 'port', (port, user) => {
    const { node } = user;
    const gateway = new Gateway(port, accept(node, parseGateway(user.config)));
    const refresh = user.follow(port, () => {
      const { state, error, tcpPort } = gateway.state;
      if (error) return failing(error.code === 'EADDRINUSE' ? `port ${tcpPort} in use` : causeOf(error));
      const { clients } = gateway.counters;
      return state === 'listening' ? working(`:${tcpPort}, ${clients} client${clients === 1 ? '' : 's'}`) : STARTING;
    });
    gateway.on('state', ({ error }) => {
      if (error) node.error(error.message);
      refresh();
    });
    gateway.on('connection', (payload) => {
      refresh();
      node.send({ topic: payload.event, payload, port: port.name });
    });
    gateway.on('failure', ({ message }) => node.debug(message));
    user.onClose(() => gateway.close());
    gateway.start();
  });
