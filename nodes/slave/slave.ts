import type { NodeAPI, NodeStatus } from 'node-red';
import type { Max3109Error } from '../../src/common';
import { ModbusSlave } from '../../src/modbus/slave';
import { parseSlave } from '../../src/modbus/slave/settings';
import { onInput } from '../runtime/define';
import { accept, mapOf } from '../runtime/settings';
import { causeOf, failing, STARTING, working } from '../runtime/status';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-slave', 'port', (port, user) => {
    const { node } = user;
    const settings = accept(node, parseSlave(user.config));
    const map = mapOf(RED, node, user.config.map);
    const slave = user.keep([node.id, settings, map?.fields], () => new ModbusSlave(port, settings, map));
    const unit = `unit ${settings.unitid}`;
    let refusal: Max3109Error | undefined;

    const refresh = user.follow(port, (): NodeStatus => {
      const { status, empty } = slave;
      if (refusal) return failing(causeOf(refusal));
      if (!status) return STARTING;
      if (status.stale) return { fill: 'yellow', shape: 'ring', text: `${unit}: silent, values stale` };
      if (empty && status.asked) return { fill: 'yellow', shape: 'ring', text: `${unit}: no values yet` };
      return working(empty ? `${unit}: no values yet` : status.asked ? unit : `${unit}: not asked yet`);
    });
    slave.on('status', refresh);
    slave.on('write', (write) => node.send({ ...write, port: port.name }));
    slave.on('warning', (message) => node.warn(message));
    slave.on('refusal', (message) => node.log(message));
    user.onClose(() => void slave.removeAllListeners());
    user.line().admit((why) => {
      refusal = why;
      if (why) void slave.close();
      else slave.start();
      refresh();
    });

    onInput(node, async ({ payload }) => {
      if (refusal) throw refusal;
      await slave.set(payload);
    });
  });
