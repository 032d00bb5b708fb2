'use strict';
// What the examples of 0.1.0 do. Like the flows and programs beside it, this never changes.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const net = require('node:net');
const { bytesOf } = require('../../support/flows');
const { until } = require('../../support/until');

module.exports = ({ red, broker, tcpPort, arrival, click, between, PATIENCE_MS }) => ({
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
});
