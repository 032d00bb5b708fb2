'use strict';
const assert = require('node:assert/strict');
const { discoveryOf } = require('../../dist/src/modbus/device/mqtt/discovery');
const { idOf, levelOf } = require('../../dist/src/modbus/device/mqtt/names');
const { parseMap } = require('../../dist/src/modbus/map');
const { useSite } = require('../simulation/site');

describe("Home Assistant's discovery", () => {
  const entitiesOf = (...fields) => {
    const map = parseMap({ fields: fields.map((field, i) => ({ name: 'x', address: 4 * i, ...field })) }).value;
    return Object.values(discoveryOf('a/b', 'b', map, { heartbeatMs: 60_000 }).payload.components);
  };
  const pick = (field, ...keys) => keys.map((key) => entitiesOf(field)[0][key]);

  it('gives each unit its classes and its spelling', () => {
    const counter = 'total_increasing';
    for (const [field, ...expected] of [
      [{ unit: 'MWh' }, 'MWh', 'energy', counter],
      [{ unit: 'mWh' }, 'mWh', 'energy', counter],
      [{ unit: 'KWH', stateClass: 'total' }, 'kWh', 'energy', 'total'],
      [{ unit: 'kVArh' }, 'kvarh', 'reactive_energy', counter],
      [{ unit: 'kVAh' }, 'kVAh', undefined, counter],
      [{ unit: 'm3' }, 'm³', 'water', counter],
      [{ unit: 'm³', name: 'Gas total' }, 'm³', 'gas', counter],
      [{ unit: 'm³', deviceClass: 'gas' }, 'm³', 'gas', counter],
      [{ unit: 'l', stateClass: 'measurement' }, 'L', 'volume_storage', 'measurement'],
      [{ unit: 'm3/h' }, 'm³/h', 'volume_flow_rate', 'measurement'],
      [{ unit: '℃' }, '°C', 'temperature', 'measurement'],
      [{ unit: 'S' }, 'S', undefined, 'measurement'],
      [{}, undefined, undefined, 'measurement'],
    ])
      assert.deepEqual(pick(field, 'unit_of_measurement', 'device_class', 'state_class'), expected);
  });

  it('gives a number the limits and the step that a write accepts', () => {
    const rangeOf = (field) => pick({ writable: true, ...field }, 'platform', 'min', 'max', 'step');
    assert.deepEqual(rangeOf({ dataType: 'int16', scale: 0.1 }), ['number', -3276.8, 3276.7, 0.1]);
    assert.deepEqual(rangeOf({ scale: 0.5, offset: -40, min: 0.2, max: 30.3 }), ['number', 0.5, 30, 0.5]);
    assert.deepEqual(rangeOf({ scale: 0.0001, min: 0.0003 }), ['number', 0.0003, 6.5535, 0.001]);
    assert.deepEqual(rangeOf({ bits: '4-7' }), ['number', 0, 15, 1]);
  });

  it('chooses the platform, and leaves out what it cannot show', () => {
    const platformsOf = (...fields) => entitiesOf(...fields).map(({ platform }) => platform);
    assert.deepEqual(platformsOf({ bits: '3', writable: true }), ['switch']);
    assert.deepEqual(platformsOf({ unit: 'baud', labels: '0=9600; 1=19200', writable: true }), ['select']);
    assert.deepEqual(platformsOf({ unit: 'kWh', writable: true }), ['sensor', 'number']);
    assert.deepEqual(platformsOf({ scaleBy: 'sf' }, { name: 'sf' }, { name: 'never', read: false }), ['sensor']);
    const outlet = { table: 'coil', deviceClass: 'outlet' };
    assert.deepEqual(pick(outlet, 'platform', 'device_class'), ['binary_sensor', undefined]);
    assert.deepEqual(pick({ ...outlet, writable: true, read: false }, 'device_class', 'state_topic'), [
      'outlet',
      undefined,
    ]);
  });

  it('keeps names apart in topics and ids', () => {
    const names = ['a/b', 'a%2Fb', 'a_b', 'a__b', 'a b', 'a_20_b', 'A b', 'a+#', 'a\0', 'ä', '温', '\uffff'];
    for (const [spell, allowed] of [
      [levelOf, /^[^/+#\p{Cc}\uffff]+$/u],
      [idOf, /^[\w-]+$/],
    ]) {
      assert.equal(new Set(names.map(spell)).size, names.length);
      for (const name of names) assert.match(spell(name), allowed);
    }
  });
});

describe("the device node's MQTT", function () {
  this.timeout(20_000);
  const site = useSite();
  const fields = [
    { name: 'L1/L2', address: 0, writable: true },
    { name: 'stop', address: 1, writable: true, labels: '0=1.0; 1=2' },
  ];
  const node = (more) => ['device', { map: 'map', units: 'a#=1', pollMs: 200, mqttPrefix: 'site', ...more }];
  const start = (settings, others) => site.start({ map: ['map', { fields }], dev: node(settings), ...others });
  let seen;
  /** Since the last call. */
  const published = () => {
    const all = site.red.did('dev', 'send').flatMap((msgs) => msgs[2] ?? []);
    return all
      .slice(seen, (seen = all.length))
      .map(({ topic, payload }) => (payload.device ? topic : [topic, payload]));
  };
  const ended = async (msg, id = 'dev') => {
    const { ends } = site.red.inject(id, msg);
    await site.run(1000, () => ends.length);
    return ends[0]?.message ?? 'done';
  };
  const CONFIG = 'homeassistant/device/site__a_25_23/config';
  const ONLINE = ['site/a%23/online', 'online'];
  const stateOf = (value) => ['site/a%23/state', { 'L1/L2': value, stop: '2' }];

  beforeEach(() => {
    seen = 0;
    site.device(1, { registers: [5, 1] });
  });

  it('publishes nothing without a prefix', async () => {
    await start({ mqttPrefix: '' });
    await ended({ status: { fill: 'green' } });
    assert.deepEqual(published(), []);
    assert.match(await ended({ topic: 'site/a%23/set/stop', payload: '2' }), /Set mqttPrefix/);
  });

  it('publishes all values at a change, and everything at each sign of a restart', async () => {
    await start({ discovery: true, willTopic: 'site/up' });
    assert.deepEqual(published(), [CONFIG, ONLINE, stateOf(5)]);
    site.devices[1].registers[0] = 6;
    await site.run(300);
    assert.deepEqual(published(), [stateOf(6)]);
    for (const [sign, none] of [
      [{ status: { fill: 'green' } }, { status: { fill: 'red' } }],
      ...['homeassistant/status', 'site/up'].map((topic) =>
        ['online', 'offline'].map((payload) => ({ topic, payload })),
      ),
    ]) {
      assert.deepEqual([await ended(sign), await ended(none)], ['done', 'done']);
      assert.deepEqual(published(), [CONFIG, stateOf(6), ONLINE]);
    }
  });

  it('repeats everything for a flow that tells it nothing of the broker', async () => {
    await start({ discovery: true, pollMs: 60_000 });
    published();
    await site.run(10_000);
    assert.deepEqual(published(), [CONFIG, stateOf(5), ONLINE]);
  });

  it('writes a command, and takes a number for the label that it was', async () => {
    await start();
    assert.equal(await ended({ topic: 'site/a%23/set/L1%2FL2', payload: Buffer.from('9') }), 'done');
    assert.equal(await ended({ topic: 'site/a%23/set/stop', payload: 1 }), 'done');
    assert.deepEqual(site.devices[1].registers, [9, 0]);
  });

  it('writes nothing for a retained, empty or misdirected command, or for its own messages', async () => {
    await start({}, { other: node({ units: 'b=2' }) });
    const topic = 'site/a%23/set/stop';
    assert.match(await ended({ topic, payload: '1.0', retain: true }), /is retained/);
    assert.match(await ended({ topic: 'site/c/set/stop', payload: '1.0' }), /of no unit here/);
    assert.match(await ended({ topic: 'site/a%23/set/stp', payload: '1.0' }), /No field is named "stp"/);
    assert.equal(await ended({ topic, payload: '', retain: true }), 'done');
    assert.equal(await ended({ topic: 'site/b/set/stop', payload: '1.0' }), 'done');
    assert.equal(await ended({ topic: 'site/a%23/state', payload: { stop: '1.0' }, retain: true }), 'done');
    assert(!site.sent().some((hex) => hex.slice(3, 5) === '06'));
  });

  it('says that a dropped unit is offline once the broker is back from the deploy, unless another node has it', async () => {
    for (const unit of [2, 3]) site.device(unit);
    await start({ units: 'a#=1, b=2, c=3' });
    await start({}, { other: node({ units: 'c=3' }) });
    const afterConnecting = async () => {
      published();
      await ended({ status: { fill: 'green' } });
      return published().filter(([topic]) => !topic.startsWith('site/a'));
    };
    assert.deepEqual(await afterConnecting(), [
      ['site/b/online', 'offline'],
      ['site/b/state', { 'L1/L2': null, stop: null }],
    ]);
    assert.deepEqual(await afterConnecting(), []);
  });

  it('leaves no old topic online, and warns of two nodes under one', async () => {
    await start();
    published();
    await start({ mqttPrefix: 'new' }, { other: node({ mqttPrefix: 'new' }) });
    const states = published().filter(([topic]) => topic.endsWith('/online'));
    assert.deepEqual(Object.fromEntries(states), { 'site/a%23/online': 'offline', 'new/a%23/online': 'online' });
    assert.match(site.red.did('dev', 'warn').join(), /Two device nodes publish under "new\/a%23"/);
  });
});
