import type { NodeAPI } from 'node-red';
import { count, type Max3109Error } from '../../src/common';
import { type ConnectionEvent, Gateway, type GatewayState, type Lines, SerialGateway } from '../../src/modbus/gateway';
import type { Claim, Port } from '../../src/host';
import { type GatewaySettings, parseGateway } from '../../src/modbus/gateway/settings';
import { usesOf } from '../../src/modbus/line-use';
import { LineUser } from '../runtime/line-users';
import { RoutedSlaves } from '../runtime/routed-slaves';
import { accept, configNode } from '../runtime/settings';
import { faultOf, report } from '../runtime/status';
import { defineUser, type User } from '../runtime/user';
import { showHealth } from './health';

interface OtherLine {
  port: Port;
  user: LineUser;
}

/** Takes the UARTs that a gateway uses beside its own, by id, until the node closes. */
function otherLines(RED: NodeAPI, owner: User): Map<unknown, OtherLine> {
  const { node, config, signal } = owner;
  const lines = new Map<unknown, OtherLine>();
  for (const use of usesOf(node.type, config).slice(1)) {
    const port = configNode(RED, node, 'port', use.port, use.setting).shared.acquire(signal);
    const user = new LineUser(RED, node, port, use);
    owner.onClose(() => user.leave());
    lines.set(use.port, { port, user });
  }
  return lines;
}

interface Setup {
  user: User;
  settings: GatewaySettings;
  claim: (signal: AbortSignal) => Lines<Claim>;
  /** All of its UARTs, its own first. */
  ports: Port[];
  /** Keeps the status on the routes to slave nodes. Gives a way to ask for their fault. */
  watchSlaves: (refresh: () => void) => () => Max3109Error | undefined;
}

function serveTcp({ user, settings, claim, ports, watchSlaves }: Setup): void {
  const { node } = user;
  const slaveFault = watchSlaves(() => refresh());
  const gateway = user.declare({
    identity: [settings, ...ports],
    open: (signal) => new Gateway(claim(signal), settings),
  });
  const refresh = showHealth(user, ports, gateway.tally, () => {
    const { state, error, tcpPort } = gateway.state;
    return report(
      `:${tcpPort}, ${count(gateway.counters.clients, 'client')}`,
      error?.code === 'EADDRINUSE' ? { kind: 'tcpPortInUse', tcpPort } : faultOf(error ?? slaveFault()),
      state !== 'listening' && { kind: 'starting' },
    );
  });
  user.on(gateway, {
    state({ error }: GatewayState) {
      if (error) node.error(error.message);
      refresh();
    },
    connection(payload: ConnectionEvent) {
      refresh();
      user.send({ topic: payload.event, payload, port: ports[0].name });
    },
  });
  const line = user.line();
  const share = () => gateway.share(!line.alone);
  line.watch(share);
  share();
  // By then a gateway that this one replaces has freed its TCP port.
  user.whenStarted(() => gateway.start());
}

function serveSerial({ user, settings, claim, ports, watchSlaves }: Setup, from: OtherLine, withinMs: number): void {
  const slaveFault = watchSlaves(() => refresh());
  const open = (signal: AbortSignal) => new SerialGateway(claim(signal), from.port, settings, withinMs);
  const gateway = user.declare({ identity: [settings, ...ports], open });
  let refusal: Max3109Error | undefined;
  const refresh = showHealth(user, ports, gateway.tally, () =>
    report(
      gateway.tally.counters.requests ? 'serving' : 'not asked yet',
      faultOf(refusal ?? slaveFault()),
      gateway.master === 'garbled' && { kind: 'garbled' },
      gateway.master === 'silent' && { kind: 'masterSilent' },
    ),
  );
  user.on(gateway, { status: refresh, warning: (text: string) => user.node.warn(text) });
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
    const routed = routes.flatMap(({ port: id = '' }) => (others.has(id) ? id : []));
    const slaves = RoutedSlaves.of(RED);
    const setup: Setup = {
      user,
      settings,
      claim: (signal) => ({
        own: own.claim(signal),
        routed: new Map(routed.map((id) => [id, (others.get(id)?.port ?? own).claim(signal)])),
        askSlave: (id, pdu) => slaves.ask(user.node, id, pdu),
      }),
      watchSlaves(refresh) {
        let fault: Max3109Error | undefined;
        slaves.route(
          user,
          routes.flatMap(({ slave }) => slave ?? []),
          (found) => {
            if (found?.message === fault?.message) return;
            fault = found;
            refresh();
          },
        );
        return () => fault;
      },
      ports: [own, ...[...others.values()].map(({ port }) => port)],
    };
    const from = serial && others.get(serial.from);
    if (serial && from) serveSerial(setup, from, serial.withinMs);
    else serveTcp(setup);
  });
