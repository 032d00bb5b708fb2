import type { NodeAPI } from 'node-red';
import type { Max3109Error } from '../../src/common';
import { ModbusSlave } from '../../src/modbus/slave';
import { parseSlave } from '../../src/modbus/slave/settings';
import type { SlaveWrite } from '../../src/modbus/types';
import { onInput } from '../runtime/define';
import { accept, mapOf } from '../runtime/settings';
import { faultOf, report } from '../runtime/status';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-slave', 'port', (port, user) => {
    const { node } = user;
    const settings = accept(node, parseSlave(user.config));
    const map = mapOf(RED, node, user.config.map);
    const slave = user.declare({
      identity: [node.id],
      settings: { port, settings, map },
      open: () => new ModbusSlave(port, settings, map),
    });
    const unit = `unit ${settings.unitid}`;
    let refusal: Max3109Error | undefined;

    const refresh = user.follow(port, () => {
      const { status, empty } = slave;
      const asked = status?.master !== undefined;
      const own = report(
        empty ? `${unit}: no values yet` : asked ? unit : `${unit}: not asked yet`,
        faultOf(refusal),
        !status && { kind: 'starting' },
        status?.stale && { kind: 'stale' },
        status?.master === 'silent' && { kind: 'masterSilent' },
        empty && asked && { kind: 'noValues' },
        !empty && status?.starved && { kind: 'lacksValue' },
      );
      return { ...own, prefix: `${unit}: ` };
    });
    user.on(slave, {
      status: refresh,
      write: (write: SlaveWrite, name: string) => user.send({ ...write, port: name }),
      warning: (message: string) => node.warn(message),
      refusal: (message: string) => node.log(message),
    });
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
