'use strict';
const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { loadExamples, withPort } = require('../examples/load');
const { freePort, startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');
const { startMosquitto } = require('./mosquitto');

// The client that Node-RED's own MQTT nodes use.
const mqtt = require(require.resolve('mqtt', { paths: [require.resolve('@node-red/nodes')] }));

const CONFIG = 'homeassistant/device/meter-1/config';
const [STATE, ONLINE] = ['state', 'online'].map((name) => `max3109/meter-1/${name}`);

describe('the Home Assistant example and mosquitto', function () {
  this.timeout(120_000);
  let folder, port, broker, red, client;
  let heard = [];

  const payloadsAt = (topic) => heard.filter((message) => message.topic === topic).map(({ text }) => text);
  const next = (topic, test = () => true) => until(() => payloadsAt(topic).find(test), `${topic}: ${test}`, 40_000);
  const state = async (test) => JSON.parse(await next(STATE, (text) => test(JSON.parse(text))));

  async function deploy(change) {
    const flows = withPort(loadExamples()['Home Assistant'], 'mqtt-broker', 'port', port);
    change?.((name) => flows.find(({ id }) => id === `max3109-home-assistant-${name}`));
    await red.deploy(flows);
    heard = [];
  }

  before(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-home-'));
    port = await freePort();
    broker = await startMosquitto(folder, port);
    red = await startNodeRed();
    await deploy();
    await red.shows('green', 'max3109-home-assistant-config', 'max3109-home-assistant-poll');
    client = await mqtt.connectAsync(`mqtt://127.0.0.1:${port}`);
    client.on('message', (topic, bytes, { retain }) => heard.push({ topic, text: String(bytes), retain }));
    await client.subscribeAsync('#');
  });
  after(async () => {
    await Promise.all([red?.stop(), client?.endAsync(true)]);
    if (broker) await Promise.all([once(broker, 'exit'), broker.kill()]);
    fs.rmSync(folder, { recursive: true });
  });

  it('announces a device with units, classes and availability, and retains that', async () => {
    const { device, origin, components, state_topic } = JSON.parse(await next(CONFIG));
    assert.deepEqual([device.identifiers, origin.name, state_topic], [['meter-1'], 'node-red-max3109', STATE]);
    const kindOf = (key) =>
      ['platform', 'unit_of_measurement', 'device_class', 'state_class'].map((name) => components[key][name]);
    assert.deepEqual(kindOf('energy'), ['sensor', 'kWh', 'energy', 'total_increasing']);
    assert.deepEqual(kindOf('power_factor'), ['sensor', undefined, 'power_factor', 'measurement']);
    assert.deepEqual(kindOf('model'), ['sensor', undefined, undefined, undefined]);
    assert.equal(components.relay.platform, 'binary_sensor');
    assert.equal(new Set(Object.values(components).map(({ unique_id }) => unique_id)).size, 10);
    assert.deepEqual(
      components.energy.availability.map(({ topic }) => topic),
      [ONLINE, STATE],
    );
    assert.equal(await next(ONLINE), 'online');
    assert.ok((await state(({ Energy }) => Energy)).Energy >= 120);

    await client.subscribeAsync(CONFIG);
    await until(() => heard.some(({ topic, retain }) => topic === CONFIG && retain));
  });

  it('announces it again when Home Assistant starts', async () => {
    heard = [];
    await client.publishAsync('homeassistant/status', 'online');
    await next(CONFIG);
  });

  it('leaves out a value that is refused, and all of a meter that is silent', async () => {
    await deploy((node) => (node('map').fields.find(({ name }) => name === 'Energy').address = 900));
    assert.ok((await state((values) => values.Voltage && !('Energy' in values))).Voltage > 220);
    await deploy((node) => (node('poll').unitid = 9));
    assert.deepEqual(await state((values) => !values.Voltage), {});
  });

  it('empties the state when the chip fails, and fills it when it is back', async () => {
    await deploy();
    await state(({ Energy }) => Energy);
    await red.simulate('max3109-home-assistant-chip', 'power', 'off');
    assert.deepEqual(await state(({ Energy }) => !Energy), {});
    heard = [];
    await red.simulate('max3109-home-assistant-chip', 'power', 'on');
    await state(({ Energy }) => Energy >= 120);
  });

  it('goes offline by its last will', async () => {
    heard = [];
    await red.stop('SIGKILL');
    red = undefined;
    assert.equal(await next(ONLINE), 'offline');
  });
});
