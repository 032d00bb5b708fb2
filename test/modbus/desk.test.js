'use strict';
const assert = require('node:assert/strict');
const { useSite } = require('../simulation/site');

const FIELDS = [
  { name: 'volts', address: 0, table: 'input', dataType: 'float32', byteOrder: 'CDAB', unit: 'V' },
  { name: 'energy', address: 2, table: 'input', dataType: 'uint32', scale: 0.01, unit: 'kWh' },
  { name: 'cell', address: 4, table: 'input', scale: 0.001, unit: 'V', min: 2.5, max: 4.2 },
  { name: 'amps', address: 5, table: 'input', dataType: 'int16', scaleBy: 'power', unit: 'A' },
  { name: 'power', address: 9, table: 'input', dataType: 'int16' },
  { name: 'model', address: 10, table: 'input', dataType: 'string', quantity: 2 },
  { name: 'speed', address: 0, unit: 'rpm', min: 0, max: 900, writable: true },
  { name: 'mode', address: 1, bits: '0-1', labels: '0=Off; 1=On; 2=Auto', writable: true },
  { name: 'alarm', address: 1, bits: 7 },
  { name: 'wide', address: 7000, dataType: 'float32', wide: true, unit: 'Hz' },
  { name: 'relay', address: 0, table: 'coil', writable: true },
];

describe("the simulator's wiring maps", function () {
  this.timeout(60_000);
  const site = useSite();
  const start = (nodes, wiring = 'maps', fields = FIELDS) =>
    site.start({ map: ['map', { fields }], ...nodes }, {}, wiring);
  const device = { dev: ['device', { map: 'map', units: 'a=1, b=9', pollMs: 1000, timeoutMs: 60, heartbeatMs: 0 }] };
  const values = (name) => site.red.did('dev', 'send').flatMap(([msg]) => (msg?.topic === name ? msg.payload : []));
  const tell = async (msg) => {
    const input = site.red.inject('dev', msg);
    await site.run(2500);
    return input.ends[0]?.message;
  };
  const between = (value, low, high) => assert(value >= low && value <= high, `${value} is not in ${low} to ${high}`);

  it('has each unit, with values that are plausible and move', async () => {
    await start(device);
    await site.run(25_000);
    assert.deepEqual([site.status('dev'), site.red.did('dev', 'warn')], ['green: 2 of 2 online', []]);
    const all = values('b');
    for (const { volts, cell, amps, model, speed, wide, mode } of all) {
      between(volts, 220, 240);
      between(cell, 2.5, 4.2);
      between(amps, 1, 16);
      between(speed, 0, 900);
      between(wide, 49.9, 50.1);
      assert.equal(model, 'SIM9');
      assert.match(mode, /^(Off|On|Auto)$/);
    }
    const different = (name) => new Set(all.map((one) => one[name])).size;
    assert(['volts', 'cell', 'amps', 'energy'].every((name) => different(name) > 2));
    assert.equal(different('speed'), 1);
    assert(all.every(({ energy }, i) => i === 0 || energy >= all[i - 1].energy));
    assert.notEqual(values('a')[0].energy, all[0].energy);
  });

  it('keeps writes to one unit, also through a deploy', async () => {
    await start(device);
    assert.equal(await tell({ topic: 'a', payload: { speed: 12, mode: 'Auto', relay: true } }), undefined);
    await start({ ...device, other: ['in'] });
    await site.run(3000);
    const { speed, mode, relay } = values('a').at(-1);
    assert.deepEqual([speed, mode, relay], [12, 'Auto', true]);
    assert.notEqual(values('b').at(-1).speed, 12);
  });

  it('is steered by msg.simulate', async () => {
    await start(device);
    await tell({ topic: 'a', simulate: { set: { volts: 190, amps: -2.5 } }, payload: { speed: 1 } });
    const { volts, amps, speed } = values('a').at(-1);
    assert.deepEqual([volts, amps, speed === 1], [190, -2.5, false]);
    await tell({ topic: 'a', simulate: { offline: true } });
    assert.equal(site.status('dev'), 'yellow: 1 of 2 online');
    await tell({ topic: 'a', simulate: '{"offline": false, "reset": true}' });
    await site.run(10_000);
    between(values('a').at(-1).volts, 220, 240);
  });

  it('says what is wrong with msg.simulate, and writes nothing on another wiring', async () => {
    await start(device);
    for (const [simulate, why] of [
      [{ ofline: true }, /has the key "ofline"/],
      [true, /simulate is true/],
      [{ offline: 'perhaps' }, /offline is "perhaps"/],
      [{ offline: true, set: { Volts: 1 } }, /No field is named "Volts"/],
    ])
      assert.match(await tell({ topic: 'a', simulate }), why);
    assert.equal(site.status('dev'), 'green: 2 of 2 online');
    await start(device, 'open');
    assert.match(await tell({ topic: 'a', simulate: { offline: true }, payload: { speed: 1 } }), /wiring "maps"/);
    assert(!site.sent().some((hex) => hex.startsWith('01 06')));
  });

  it('has the unit that a message asks a Modbus node for, with the fields of two maps', async () => {
    const second = ['map', { fields: [{ name: 'heat', address: 500, unit: '°C' }] }];
    const raw = ['modbus', { unitid: 5, fc: 3, address: 500, quantity: 1, timeoutMs: 60 }];
    await start({ second, one: ['modbus', { map: 'map' }], two: ['modbus', { map: 'second', unitid: '5' }], raw });
    const [two, one] = await site.finish(site.ask('two', ''), site.ask('one', { unitid: 5 }));
    between(two.heat, 15, 45);
    between(one.volts, 220, 240);
    const asks = [{}, { address: 600 }, { unitid: 6 }].map((payload) => site.ask('raw', payload));
    const [heat, ...failures] = await site.finish(...asks);
    between(Number(heat), 15, 45);
    assert.deepEqual(failures, ['EXCEPTION', 'TIMEOUT']);
  });

  it('holds a value within the limits for every type and scale', async () => {
    const types = ['uint16', 'int16', 'uint32', 'int48', 'uint64', 'bcd16', 'bcd32', 'float32', 'float64'];
    const kinds = [
      { unit: 'V', scale: 0.001 },
      { unit: 'kWh' },
      { min: -9, max: -3, scale: -1 },
      { min: 500, unit: 'A' },
    ];
    const fields = types
      .flatMap((dataType) => kinds.map((kind) => ({ dataType, ...kind })))
      .map((field, i) => ({ ...field, name: `f${i}`, address: 4 * i }));
    await start({ read: ['modbus', { map: 'map' }] }, 'maps', fields);
    const [read] = await site.finish(site.ask('read', ''));
    for (const { name, min = 0.001, max = 10_000 } of fields) between(Number(read[name]), min, max);
  });
});
