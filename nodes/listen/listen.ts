import type { NodeAPI } from 'node-red';
import type { Max3109Error } from '../../src/common';
import { ModbusListener } from '../../src/modbus/listener';
import { parseListen } from '../../src/modbus/listener/settings';
import type { HeardResult } from '../../src/modbus/types';
import { accept, mapOf } from '../runtime/settings';
import { faultOf, report } from '../runtime/status';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-listen', 'port', (port, user) => {
    const { node } = user;
    const settings = accept(node, parseListen(user.config));
    const map = mapOf(RED, node, user.config.map);
    const listener = user.declare({
      identity: [node.id, port],
      settings: { settings, map },
      open: () => new ModbusListener(port, settings, map),
    });
    let refusal: Max3109Error | undefined;

    const refresh = user.follow(port, () => {
      const { status } = listener;
      return report(
        status ? 'listening' : 'nothing heard yet',
        faultOf(refusal),
        status === 'garbled' && { kind: 'garbled' },
        status === 'silent' && { kind: 'masterSilent' },
      );
    });
    user.on(listener, {
      status: refresh,
      transaction: (heard: HeardResult) => user.send({ ...heard, port: port.name }),
      warning: (message: string) => node.warn(message),
    });
    user.line().hasMap(map, (unit) => settings.units?.includes(unit) ?? true);
    user.line().admit((why) => {
      refusal = why;
      if (why) void listener.close();
      else listener.start();
      refresh();
    });
  });
