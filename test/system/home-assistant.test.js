'use strict';
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { discoveryOf } = require('../../dist/src/modbus/device/mqtt/discovery');
const { parseMap } = require('../../dist/src/modbus/map');
const { loadExamples, withPort } = require('../examples/load');
const { freePort, startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');
const { startMosquitto } = require('./mosquitto');

// The client that Node-RED's own MQTT nodes use.
const mqtt = require(require.resolve('mqtt', { paths: [require.resolve('@node-red/nodes')] }));

const CONFIG = 'homeassistant/device/home__meters__House/config';
const [STATE, ONLINE, SET] = ['state', 'online', 'set'].map((name) => `home/meters/House/${name}`);
const WILL = 'home/online';

const RENDER = `
import json, sys
from jinja2.sandbox import ImmutableSandboxedEnvironment as Sandbox
print(json.dumps([Sandbox().from_string(text).render(names).strip() for text, names in json.load(sys.stdin)]))`;

/** Renders pairs of a template and its variables, in the sandbox that Home Assistant uses. */
const render = (pairs) =>
  JSON.parse(execFileSync('/usr/bin/python3', ['-c', RENDER], { input: JSON.stringify(pairs) }));

describe("discovery's templates in Jinja", function () {
  this.timeout(20_000);
  const entityOf = (field) => {
    const map = parseMap({ fields: [{ name: 'x', address: 0, ...field }] }).value;
    return Object.values(discoveryOf('a/b', 'b', map, { heartbeatMs: 1 }).payload.components)[0];
  };
  const shown = (field, values) =>
    render(values.map((x) => [entityOf(field).value_template, { value_json: { [field.name ?? 'x']: x } }]));

  it('find a field of any name', () => {
    for (const name of ['it\'s "so" \\n', '{{ 1 }} %} {#', 'get', 'items', '__proto__', 'Zähler 温度 🔥', 'a\nb'])
      assert.deepEqual(shown({ name }, [7]), ['7'], name);
  });

  it('give None for what an entity cannot show, and never 0 or off', () => {
    assert.deepEqual(shown({}, [0, null, '18446744073709551615']), ['0', 'None', '18446744073709551615']);
    assert.deepEqual(shown({ unit: 'W', labels: '65535=Fault' }, [2.5, 'Fault']), ['2.5', 'None']);
    assert.deepEqual(shown({ table: 'coil' }, [true, false, null]), ['ON', 'OFF', 'None']);
    assert.deepEqual(shown({ labels: '0=off; 255=on', writable: true }, ['on', 'off', 1]), ['on', 'off', 'None']);
    const limited = { dataType: 'int16', writable: true, min: -5, max: 9 };
    assert.deepEqual(shown(limited, [-5, 0, 10, null]), ['-5', '0', 'None', 'None']);
  });

  it('carry the label "None" both ways', () => {
    const parity = { labels: "0=None; 1=It's odd", writable: true };
    assert.deepEqual(shown(parity, ['None', "It's odd", 2, null]), ['(None)', "It's odd", 'None', 'None']);
    const { options, command_template } = entityOf(parity);
    assert.deepEqual(render(options.map((value) => [command_template, { value }])), ['None', "It's odd"]);
  });
});

describe('the Home Assistant example and mosquitto', function () {
  this.timeout(120_000);
  let folder, port, broker, red, client;
  let heard = [];

  const payloadsAt = (topic) => heard.filter((message) => message.topic === topic).map(({ text }) => text);
  const next = (topic, test = () => true) => until(() => payloadsAt(topic).find(test), `${topic}: ${test}`, 40_000);
  const state = async (test) => JSON.parse(await next(STATE, (text) => test(JSON.parse(text))));
  const refusals = () => red.logged('error').filter((text) => text.includes('is retained'));

  async function connect() {
    broker = await startMosquitto(folder, port);
    client = await mqtt.connectAsync(`mqtt://127.0.0.1:${port}`, { reconnectPeriod: 0 });
    client.on('message', (topic, bytes, { retain }) => heard.push({ topic, text: String(bytes), retain }));
    await client.subscribeAsync('#');
  }

  async function disconnect() {
    await client?.endAsync(true);
    if (broker) await Promise.all([once(broker, 'exit'), broker.kill()]);
  }

  async function deploy(change) {
    const flows = withPort(loadExamples()['Home Assistant'], 'mqtt-broker', 'port', port);
    change?.((name) => flows.find(({ id }) => id === `max3109-home-assistant-${name}`));
    heard = [];
    await red.deploy(flows);
  }

  before(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-home-'));
    port = await freePort();
    await connect();
    red = await startNodeRed();
    await deploy();
  });
  after(async () => {
    await red?.stop();
    await disconnect();
    fs.rmSync(folder, { recursive: true });
  });

  it('announces a device whose entities show its state, and retains all that', async () => {
    const { availability, components } = JSON.parse(await next(CONFIG));
    assert.deepEqual(availability, [{ topic: ONLINE }, { topic: WILL }]);
    assert.deepEqual([await next(ONLINE), await next(WILL)], ['online', 'online']);
    const value_json = await state(({ Energy }) => Energy >= 120);
    const entities = Object.values(components);
    assert.deepEqual([...new Set(entities.map(({ state_topic }) => state_topic))], [STATE]);
    const texts = render(entities.map(({ value_template }) => [value_template, { value_json }]));
    assert.deepEqual(texts.slice(8), ['MAX3109 SIM EM-1', 'OFF', '0', 'Day']);
    assert.equal(Number(texts[5]), value_json.Energy);

    await client.subscribeAsync([CONFIG, STATE, ONLINE]);
    await until(() => heard.filter(({ retain }) => retain).length === 3);
  });

  it('carries out what its switch, its number and its select send', async () => {
    const entities = Object.values(JSON.parse(await next(CONFIG)).components);
    const [relay, limit, tariff] = ['switch', 'number', 'select'].map((kind) =>
      entities.find(({ platform }) => platform === kind),
    );
    await client.publishAsync(relay.command_topic, relay.payload_on);
    await client.publishAsync(limit.command_topic, String(limit.max));
    await client.publishAsync(tariff.command_topic, tariff.options[1]);
    await state((values) => values.Relay && values['Power limit'] === 5000 && values.Tariff === 'Night');
  });

  it('carries out no retained command, neither at once nor at the next connection', async () => {
    await client.publishAsync(`${SET}/Tariff`, 'Peak', { retain: true, qos: 1 });
    await until(() => refusals().length === 1);
    await deploy();
    await until(() => refusals().length === 2);
    await client.publishAsync(`${SET}/Power limit`, '7');
    assert.equal((await state((values) => values['Power limit'] === 7)).Tariff, 'Night');
    assert(!payloadsAt(ONLINE).includes('offline'));
  });

  it('publishes everything again when Home Assistant starts', async () => {
    heard = [];
    await client.publishAsync('homeassistant/status', 'online');
    await Promise.all([CONFIG, STATE, ONLINE].map((topic) => next(topic)));
  });

  it('fills a broker that has lost everything, with what has changed during the outage', async () => {
    await disconnect();
    await red.simulate('max3109-home-assistant-chip', 'power', 'off');
    await until(() => red.logged('warn').some((text) => text.includes('is offline')), 'offline', 40_000);
    heard = [];
    await connect();
    await next(CONFIG);
    assert.deepEqual([await next(ONLINE), await next(WILL)], ['offline', 'online']);
    assert.deepEqual([...new Set(Object.values(await state(() => true)))], [null]);

    await red.simulate('max3109-home-assistant-chip', 'power', 'on');
    await next(ONLINE, (text) => text === 'online');
    await client.publishAsync(`${SET}/Tariff`, 'Peak');
    await state(({ Energy, Tariff }) => Energy >= 120 && Tariff === 'Peak');
  });

  it('gives null for a value that is refused, beside the others', async () => {
    await deploy((node) => (node('map').fields.find(({ name }) => name === 'Energy').address = 900));
    assert.ok((await state(({ Voltage, Energy }) => Voltage && Energy === null)).Voltage > 220);
  });

  it('goes offline by its last will', async () => {
    heard = [];
    await red.stop('SIGKILL');
    red = undefined;
    assert.equal(await next(WILL), 'offline');
  });
});
