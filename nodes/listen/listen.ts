import type { NodeAPI, NodeStatus } from 'node-red';
import type { Max3109Error } from '../../src/common';
import { ModbusListener } from '../../src/modbus/listener';
import { parseListen } from '../../src/modbus/slave/settings';
import { accept, mapOf } from '../runtime/settings';
import { causeOf, failing, working } from '../runtime/status';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-listen', 'port', (port, user) => {
    const { node } = user;
    const settings = accept(node, parseListen(user.config));
    const map = mapOf(RED, node, user.config.map);
    const listener = user.keep([node.id, settings, map?.fields], () => new ModbusListener(port, settings, map));
    let refusal: Max3109Error | undefined;

    const refresh = user.follow(port, (): NodeStatus => {
      if (refusal) return failing(causeOf(refusal));
      if (listener.status === 'garbled') return { fill: 'yellow', shape: 'ring', text: 'bytes, but no Modbus' };
      return working(listener.status ? 'listening' : 'nothing heard yet');
    });
    listener.on('status', refresh);
    listener.on('transaction', (heard) => node.send({ ...heard, port: port.name }));
    listener.on('warning', (message) => node.warn(message));
    user.onClose(() => void listener.removeAllListeners());
    user.line().admit((why) => {
      refusal = why;
      if (why) void listener.close();
      else listener.start();
      refresh();
    });
  });
