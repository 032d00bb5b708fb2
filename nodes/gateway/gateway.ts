import type { NodeAPI } from 'node-red';
import { count, type Max3109Error } from '../../src/common';
import { Gateway, type Lines, SerialGateway } from '../../src/modbus/gateway';
import type { Port } from '../../src/host';
import { type GatewaySettings, parseGateway } from '../../src/modbus/gateway/settings';
import { listen } from '../runtime/listen';
import { accept } from '../runtime/settings';
import { faultOf, report } from '../runtime/status';
import { defineUser, type User } from '../runtime/user';
import { showHealth } from './health';
import { type OtherLine, otherLines } from './lines';

interface Setup {
  user: User;
  settings: GatewaySettings;
  lines: Lines<Port>;
  /** All of its UARTs, its own first. */
  ports: Port[];
}

function serveTcp({ user, settings, lines, ports }: Setup): void {
  const { node } = user;
  const gateway = new Gateway(lines, settings);
  const refresh = showHealth(user, ports, gateway.tally, () => {
    const { state, error, tcpPort } = gateway.state;
    return report(
      `:${tcpPort}, ${count(gateway.counters.clients, 'client')}`,
      error?.code === 'EADDRINUSE' ? { kind: 'tcpPortInUse', tcpPort } : faultOf(error),
      state !== 'listening' && { kind: 'starting' },
    );
  });
  gateway.on('state', ({ error }) => {
    if (error) node.error(error.message);
    refresh();
  });
  gateway.on('connection', (payload) => {
    refresh();
    node.send({ topic: payload.event, payload, port: lines.own.name });
  });
  const line = user.line();
  const share = () => gateway.share(!line.alone);
  line.watch(share);
  share();
  user.onClose(() => gateway.close());
  gateway.start();
}

/** A key is compared by value, and a port that a deploy has opened anew has its old name. */
const identities = new WeakMap<Port, symbol>();
const identityOf = (port: Port) => identities.get(port) ?? identities.set(port, Symbol(port.name)).get(port);

function serveSerial({ user, settings, lines, ports }: Setup, from: OtherLine, withinMs: number): void {
  const key = [user.node.id, settings, ports.map(identityOf)];
  const gateway = user.keep(key, () => new SerialGateway(lines, from.port, settings, withinMs));
  let refusal: Max3109Error | undefined;
  const refresh = showHealth(user, ports, gateway.tally, () =>
    report(
      gateway.tally.counters.requests ? 'serving' : 'not asked yet',
      faultOf(refusal),
      gateway.master === 'silent' && { kind: 'masterSilent' },
    ),
  );
  user.onClose(listen(gateway, { status: refresh, warning: (text: string) => user.node.warn(text) }));
  from.user.admit((why) => {
    refusal = why;
    if (why) void gateway.close();
    else gateway.start();
    refresh();
  });
}

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-gateway', 'port', (own, user) => {
    const settings = accept(user.node, parseGateway(user.config));
    const { routes, serial } = settings;
    const others = otherLines(RED, user);
    const routed = new Map<string, Port>();
    for (const { port: id = '' } of routes) {
      const line = others.get(id);
      if (line) routed.set(id, line.port);
    }
    const setup = {
      user,
      settings,
      lines: { own, routed },
      ports: [own, ...[...others.values()].map(({ port }) => port)],
    };
    const from = serial && others.get(serial.from);
    if (serial && from) serveSerial(setup, from, serial.withinMs);
    else serveTcp(setup);
  });
