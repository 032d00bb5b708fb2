'use strict';
const assert = require('node:assert/strict');
const { once } = require('node:events');
const net = require('node:net');
const promised = require('../promises/0.2.0/checks');
const { bytesOf } = require('../support/flows');
const { comPort, splitTelnet } = require('../support/telnet');
const { until } = require('../support/until');
const { loadExamples } = require('./load');
const { runSideBySide } = require('./side-by-side');

const checks = (tools) => ({
  ...promised(tools),
  async 'Home Assistant'() {
    await tools.broker.hears(/homeassistant\/device\/home__meters__House\/config.{1,3}\{"device"/s);
    await tools.broker.hears(/home\/meters\/House\/state.?\{"Voltage":2/s);
  },
  async 'Fleet site'() {
    await tools.broker.hears(/max3109\/site-1\/\+\/set\/\+/);
    await tools.broker.hears(/max3109\/site-1\/incomer\/state.?\{"volts":2[^}]*"relay":false/s);
    tools.broker.publish('max3109/site-1/incomer/set/relay', 'on');
    await tools.broker.hears(/max3109\/site-1\/incomer\/state[^}]*"relay":true/);
  },
  async 'Fleet overview'() {
    await tools.broker.hears(/max3109\/#/);
    tools.broker.publish('max3109/north/online', 'online');
    const { payload, summary } = await tools.arrival('fleet-overview-fleet');
    assert.deepEqual([payload, summary], [{ north: { meters: {}, online: 'online' } }, '1 of 1 online']);
  },
  async Dashboard() {
    const { red, arrival, between } = tools;
    const allOnline = ({ payload }) => payload.filter(({ State }) => State === 'online').length === 15;
    const { payload: rows } = await arrival('dashboard-units.in', allOnline);
    assert.match(rows.find(({ Unit }) => Unit === 'yard').Values, /^2\d\d(\.\d)? V, .* kWh$/);
    between((await arrival('dashboard-volts.in', ({ payload }) => payload)).payload, 226, 234);
    await red.inject('max3109-dashboard-write', { topic: 'pump', payload: 730 });
    await arrival('dashboard-units.in', ({ payload }) => payload.some(({ Values }) => Values.startsWith('730 rpm')));
    await red.inject('max3109-dashboard-gpio0', { payload: true });
    await arrival('dashboard-switch0.in', ({ payload }) => payload === true);
  },
  async Prometheus() {
    let text;
    const scrape = async () => (text = await (await fetch(`${tools.red.url}/metrics`)).text());
    await until(
      async () => (await scrape()).includes('\nmax3109_unit_online{uart="0",unit="3"} 1\n'),
      () => text,
      tools.PATIENCE_MS,
    );
    assert.match(text, /^# TYPE max3109_up gauge\nmax3109_up 1$/m);
    for (const line of text.trimEnd().split('\n')) assert.match(line, /^(# (HELP|TYPE) .+|\w+(\{.+\})? [\d.e-]+)$/);
  },
  async GPIO() {
    await promised(tools).GPIO();
    await tools.arrival('gpio-count', ({ payload, gap }) => payload.count > 0 && !gap);
  },
  async 'Modbus TCP gateway'() {
    await promised(tools)['Modbus TCP gateway']();
    const client = net.connect(tools.tcpPort, '127.0.0.1');
    client.write(bytesOf('00 08 00 00 00 06 64 04 00 00 00 02'));
    const [reply] = await once(client, 'data');
    client.destroy();
    tools.between(reply.readFloatBE(9), 98, 102);
  },
  async 'Modbus ASCII'() {
    const { payload } = await tools.arrival('modbus-ascii-readings');
    tools.between(payload.volts, 200, 260);
  },
  async 'Remote serial port'() {
    const socket = net.connect(tools.remotePort, '127.0.0.1');
    const chunks = [];
    socket.on('data', (bytes) => chunks.push(bytes));
    socket.write(Buffer.concat([comPort(1, 0, 0, 0x25, 0x80), Buffer.from('01040000000271CB', 'hex')]));
    const heard = () => splitTelnet(Buffer.concat(chunks));
    await until(() => heard().data.length >= 9, 'the reply', tools.PATIENCE_MS).finally(() => socket.destroy());
    assert.deepEqual(heard().answers, ['101 0 0 37 128']);
    tools.between(heard().data.readFloatBE(3), 200, 260);
  },
  async 'Serial adapter'() {
    tools.between((await tools.arrival('serial-adapter-readings')).payload.volts, 220, 240);
    await tools.arrival('serial-adapter-health', ({ payload }) => payload.uarts[0].rxBytes > 0);
  },
  async 'Optical meter'() {
    const { payload } = await tools.arrival('optical-meter-values');
    assert.deepEqual(payload, { '1.8.0': { value: 1234.5, unit: 'kWh' }, '2.8.0': { value: 67.8, unit: 'kWh' } });
  },
});

describe('the examples, side by side in one Node-RED', () => {
  runSideBySide(loadExamples(), checks, { unprompted: true });
});
