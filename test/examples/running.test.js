'use strict';
const assert = require('node:assert/strict');
const { once } = require('node:events');
const net = require('node:net');
const { bytesOf } = require('../support/flows');
const { freePort, startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');
const { loadExamples, tapInput, withPort } = require('./load');

const PATIENCE_MS = 40_000;
const between = (value, low, high) => assert.ok(value >= low && value <= high, `${value} is not in ${low} to ${high}`);

/** Accepts MQTT clients, keeps what they send, and can publish to them. The real broker is in test/system. */
async function startBrokerMock() {
  const sockets = new Set();
  const server = net.createServer((socket) => {
    sockets.add(socket);
    socket.on('error', () => socket.destroy());
    socket.once('data', () => socket.write(bytesOf('20 02 00 00')));
    socket.on('data', (bytes) => {
      mock.heard += bytes.toString('latin1');
      // A ping that went unanswered would end the connection.
      if (bytes.includes(bytesOf('C0 00'))) socket.write(bytesOf('D0 00'));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const mock = {
    heard: '',
    port: server.address().port,
    publish(topic, text) {
      const head = Buffer.of(0x30, 2 + topic.length + text.length, 0, topic.length);
      for (const socket of sockets) socket.write(Buffer.concat([head, Buffer.from(topic + text)]));
    },
    close() {
      for (const socket of sockets) socket.destroy();
      server.close();
    },
  };
  return mock;
}

describe('the examples, side by side in one Node-RED', () => {
  let red, broker, tcpPort;
  const WIDGETS = ['volts', 'chart', 'energy', 'switch0', 'table', 'fix'].map((key) => `max3109-dashboard-${key}`);

  /** The first message at a debug node that passes `test`. */
  const arrival = (id, test = () => true) =>
    until(() => red.messages(`max3109-${id}`).find(test), `a message at ${id}`, PATIENCE_MS);
  const click = (id) => red.inject(`max3109-${id}`, {});

  const checks = {
    async 'First bytes'() {
      assert.equal((await arrival('first-bytes-at1')).payload, 'Hello 1 from UART0');
      await click('first-bytes-click');
      assert.equal((await arrival('first-bytes-at0')).payload, 'Hello from UART1');
    },

    async 'Request and reply'() {
      between(Number((await arrival('request-and-reply-answer')).payload), 20, 22);
      await click('request-and-reply-other');
      await arrival('request-and-reply-silence', (msg) => msg.request_payload === 'COLOUR?');
      await click('request-and-reply-fast');
      const settings = await red.received('max3109-request-and-reply-settings', 2);
      assert.deepEqual(
        settings.map(({ payload }) => payload.actualBaud),
        [115200, 115200],
      );
    },

    async GPIO() {
      const levels = (await red.received('max3109-gpio-level', 2, PATIENCE_MS)).map(({ payload }) => payload);
      assert.deepEqual(levels.slice(0, 2).sort(), [0, 1]);
    },

    async Health() {
      assert.ok((await arrival('health-errors')).errors.includes('parity'));
      assert.match((await arrival('health-alarm')).payload, /^\d+ new line errors$/);
      await arrival('health-report', ({ payload }) => payload.state === 'ready' && payload.uarts[1].parityErrors > 0);
    },

    async 'Energy meter'() {
      const { volts, amps, watts, powerFactor } = (await arrival('energy-meter-readings')).payload;
      between(volts, 227, 233);
      between(watts / (volts * amps * powerFactor), 0.99, 1.01);
      await click('energy-meter-on');
      assert.deepEqual((await arrival('energy-meter-written')).payload, [true]);
    },

    async 'Modbus TCP gateway'() {
      between((await arrival('modbus-tcp-gateway-volts')).payload[0], 227, 233);
      const client = net.connect(tcpPort, '127.0.0.1');
      client.write(bytesOf('00 07 00 00 00 06 01 04 00 10 00 02'));
      const [reply] = await once(client, 'data');
      client.destroy();
      assert.deepEqual(reply, Buffer.concat([bytesOf('00 07 00 00 00 07 01 04 04'), Buffer.from('MAX3')]));
      assert.equal((await arrival('modbus-tcp-gateway-clients')).payload.event, 'connect');
    },

    async 'NMEA receiver'() {
      // Within 500 m of 51° 28.75' N on the prime meridian.
      const { latitude, longitude } = (await arrival('nmea-receiver-position')).payload;
      between(latitude, 51.474, 51.484);
      between(longitude, -0.008, 0.008);
    },

    async 'Synchronised start'() {
      for (const uart of [0, 1]) assert.equal((await arrival(`synchronised-start-at${uart}`)).payload, 'together');
    },

    async Dashboard() {
      assert.equal((await fetch(`${red.url}/dashboard/meter`)).status, 200);
      between((await arrival('dashboard-volts.in')).payload, 227, 233);
      between((await arrival('dashboard-chart.in')).payload, 550, 1800);
      assert.match((await arrival('dashboard-energy.in')).payload, /^120\.\d{3} kWh$/);
      assert.match((await arrival('dashboard-fix.in')).payload, /^\d+ satellites$/);
      await arrival('dashboard-table.in', ({ payload }) => payload.every((row) => parseInt(row.Received) > 0));
      await red.inject('max3109-dashboard-gpio0', { payload: true });
      await arrival('dashboard-switch0.in', ({ payload }) => payload === true);
    },

    async 'Fleet site'() {
      const heard = (pattern) => until(() => pattern.test(broker.heard), String(pattern), PATIENCE_MS);
      await heard(/max3109\/site-1\/readings\{"volts":2/);
      await heard(/max3109\/site-1\/relay\/set/);
      broker.publish('max3109/site-1/relay/set', 'on');
      await heard(/max3109\/site-1\/relay..1/s);
    },

    async 'Fleet overview'() {
      await until(() => broker.heard.includes('max3109/+/+'));
      broker.publish('max3109/north/online', 'true');
      const { payload, summary } = await arrival('fleet-overview-fleet');
      assert.deepEqual([payload, summary], [{ north: { online: true } }, '1 of 1 online']);
    },
  };

  before(async function () {
    this.timeout(120_000);
    [broker, tcpPort] = [await startBrokerMock(), await freePort()];
    let flows = Object.values(loadExamples()).flat();
    flows = withPort(withPort(flows, 'mqtt-broker', 'port', broker.port), 'max3109-gateway', 'tcpPort', tcpPort);
    red = await startNodeRed({ flows: WIDGETS.reduce(tapInput, flows), packages: ['@flowfuse/node-red-dashboard'] });
  });
  after(async () => {
    await red?.stop();
    broker.close();
  });

  for (const name of Object.keys(loadExamples())) it(name, () => checks[name]());

  it('log no error, and no warning of their own', () => {
    const fromNodes = (text) => /^\[[\w -]+:/.test(text);
    assert.deepEqual([...red.logged('error'), ...red.logged('warn').filter(fromNodes)], []);
  });
});
