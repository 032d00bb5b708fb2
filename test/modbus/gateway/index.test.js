'use strict';
const assert = require('node:assert/strict');
const { Gateway } = require('../../../dist/src/modbus/gateway');
const { parseGateway } = require('../../../dist/src/modbus/gateway/settings');
const { gateways, until, sleep, FakeLine } = require('./rig');

describe('Gateway', function () {
  const start = gateways(this);

  it('reports a port in use once, and takes it when it is free', async () => {
    const first = await start({});
    const { tcpPort } = first.gateway.state;
    const { gateway, seen } = await start({ tcpPort });
    assert.match(gateway.state.error.message, new RegExp(`port ${tcpPort} .* in use`));
    await sleep(1200);
    await first.gateway.close();
    await until(() => gateway.state.state === 'listening');
    assert.deepEqual(
      seen.state.map(({ state }) => state),
      ['starting', 'error', 'listening'],
    );
  });

  it('does not come up after a close that follows the start at once', async () => {
    const gateway = new Gateway({ own: new FakeLine(), routed: new Map() }, parseGateway({ tcpPort: 0 }).value);
    gateway.start();
    await gateway.close();
    await sleep(20);
    assert.equal(gateway.state.state, 'closed');
  });

  it('lets in only what allow lists', async () => {
    const { connect, seen } = await start({ allow: '127.0.0.2/31' });
    const stranger = await connect();
    await connect({ localAddress: '127.0.0.3' });
    await until(() => stranger.socket.destroyed);
    assert.deepEqual(
      seen.connection.map(({ event, reason }) => [event, reason]),
      [
        ['refused', 'allow'],
        ['connect', undefined],
      ],
    );
    assert.match(seen.connection[1].client, /^127\.0\.0\.3:\d+$/);
  });

  it('refuses a client past maxClients, and counts', async () => {
    const { connect, gateway, reasons } = await start({ maxClients: 1 });
    const first = await connect();
    await connect();
    first.socket.end();
    await until(() => gateway.counters.clients === 0);
    await connect();
    assert.deepEqual(reasons(), ['maxClients', 'closed']);
    const { clients, connections, refused } = gateway.counters;
    assert.deepEqual({ clients, connections, refused }, { clients: 1, connections: 2, refused: 1 });
  });

  it('on closing, disconnects its clients and withdraws their requests', async () => {
    const { connect, gateway, line, reasons, seen } = await start({});
    const client = await connect();
    client.write('00 01 00 00 00 06 01 03 00 00 00 01');
    await until(() => line.waiting.length === 1);
    await gateway.close();
    await until(() => client.socket.destroyed);
    assert.deepEqual([line.waiting, reasons(), seen.failure], [[], ['shutdown'], []]);
  });
});
