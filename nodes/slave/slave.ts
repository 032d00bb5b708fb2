import type { NodeAPI } from 'node-red';
import type { Max3109Error } from '../../src/common';
import type { Port } from '../../src/host';
import { ModbusSlave } from '../../src/modbus/slave';
import { parseSlave } from '../../src/modbus/slave/settings';
import type { SlaveWrite } from '../../src/modbus/types';
import { onInput } from '../runtime/define';
import { RoutedSlaves } from '../runtime/routed-slaves';
import { accept, mapOf } from '../runtime/settings';
import { faultOf, report } from '../runtime/status';
import { defineUser, type User } from '../runtime/user';

function create(RED: NodeAPI, port: Port | undefined, user: User): void {
  const routed = RoutedSlaves.of(RED);
  const { node } = user;
  const settings = accept(node, parseSlave(user.config));
  const map = mapOf(RED, node, user.config.map);
  const slave = user.declare({
    identity: [node.id],
    settings: { port, settings, map },
    open: (signal) => routed.offer(node, new ModbusSlave(port, settings, map), signal),
  });
  const unit = port ? `unit ${settings.unitid}` : 'by route';
  let staleTimer: NodeJS.Timeout | undefined;
  user.onClose(() => clearTimeout(staleTimer));
  let refusal: Max3109Error | undefined;

  const refresh = user.follow(port, () => {
    const { status, empty } = slave;
    const { freshForMs } = slave;
    // With a UART, the service says when.
    clearTimeout(staleTimer);
    if (!port && freshForMs > 0 && freshForMs < Infinity) staleTimer = setTimeout(() => refresh(), freshForMs + 1);
    const asked = status?.master !== undefined || slave.routedTo;
    const own = report(
      empty ? `${unit}: no values yet` : asked ? unit : `${unit}: not asked yet`,
      faultOf(refusal),
      port && !status && { kind: 'starting' },
      (port ? status?.stale : freshForMs <= 0) && { kind: 'stale' },
      status?.master === 'garbled' && { kind: 'garbled' },
      status?.master === 'silent' && { kind: 'masterSilent' },
      empty && asked && { kind: 'noValues' },
      !empty && status?.starved && { kind: 'lacksValue' },
    );
    return { ...own, prefix: `${unit}: ` };
  });
  user.on(slave, {
    status: refresh,
    write: (write: SlaveWrite, name?: string) => user.send({ ...write, ...(name && { port: name }) }),
    warning: (message: string) => node.warn(message),
    refusal: (message: string) => node.log(message),
  });
  const admitted = (why?: Max3109Error) => {
    refusal = why;
    if (why) void slave.close();
    else slave.start();
    refresh();
  };
  if (port) user.line().hasMap(map, (unit) => unit === settings.unitid);
  if (port) user.line().admit(admitted);
  else routed.admit(user, admitted);

  onInput(node, async ({ payload }) => {
    if (refusal) throw refusal;
    await slave.set(payload);
  });
}

export = (RED: NodeAPI): void =>
  defineUser(
    RED,
    'max3109-slave',
    'port',
    (port, user) => create(RED, port, user),
    (user) => create(RED, undefined, user),
  );
