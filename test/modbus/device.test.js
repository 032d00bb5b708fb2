'use strict';
const assert = require('node:assert/strict');
const { parseDevice } = require('../../dist/src/modbus/device');
const { exportMap, importMap } = require('../../dist/src');
const { useSite } = require('../simulation/site');

const DEAD = () => Infinity;
const gapsOf = (times) => times.slice(1).map((at, i) => at - times[i]);

describe('the device node', function () {
  this.timeout(60_000);
  const site = useSite();
  const start = (fields, settings, more) =>
    site.start({ map: ['map', { fields }], dev: ['device', { map: 'map', timeoutMs: 60, ...settings }], ...more });
  const output = (n, id = 'dev') => site.red.did(id, 'send').flatMap((msgs) => msgs[n - 1] ?? []);
  const payloads = () => output(1).map(({ payload }) => payload);
  const states = (id) => output(2, id).map(({ topic, payload }) => `${topic} ${payload}`);
  const write = (topic, payload, id = 'dev') => site.red.inject(id, { topic, payload });
  const ended = async (...inputs) => {
    await site.run(5000, () => inputs.every(({ ends }) => ends.length));
    return inputs.map(({ ends: [error] }) => error?.code ?? 'done');
  };
  const timesOf = (hex) => site.requests().flatMap((request) => (request.hex === hex ? request.start : []));
  const writes = () => site.sent().filter((hex) => / 06 /.test(hex.slice(2, 6)));

  it('reads lists of units, and says what is wrong with one', () => {
    const unitsOf = (units) => parseDevice({ units }).value.units.map(({ name, id }) => `${name}:${id}`);
    assert.deepEqual(unitsOf(undefined), ['1:1']);
    assert.deepEqual(unitsOf('1 - 3 9, Main meter = 0x10;'), ['1:1', '2:2', '3:3', '9:9', 'Main meter:16']);
    assert.deepEqual(unitsOf({ pv: 7 }), ['pv:7']);
    for (const units of ['0', '256', 'a=1-2', 'a=1, a=2', '1, b=1', 'a=1 b=2', '=4', 'pv', ','])
      assert.equal(parseDevice({ units }).problems?.[0].setting, 'units', units);
    assert.equal(parseDevice({ units: '${METERS}' }).problems[0].code, 'ENV_UNSET');
  });

  it("keeps a field's period and deadband through an import and an export", () => {
    const map = importMap('Wire address;Name;Type;Scale;Poll ms;Deadband\n0;a;uint16;0,1;200;0,5\n1;b;uint16;0,1;;');
    const keysOf = ({ fields }) => fields.map(({ pollMs, deadband }) => [pollMs, deadband]);
    for (const each of [map, importMap(exportMap(map))])
      assert.deepEqual(keysOf(each), [
        [200, 0.5],
        [undefined, undefined],
      ]);
  });

  it('polls each field at its period, shares reads, and spreads the units', async () => {
    for (const unit of [1, 2]) site.device(unit);
    const fields = [
      { name: 'fast', address: 0, pollMs: 200 },
      { name: 'near', address: 1 },
      { name: 'far', address: 50 },
      { name: 'reset', address: 60, read: false },
    ];
    await start(fields, { units: '1-2', pollMs: 1000 });
    await site.run(3800);
    const counts = ['00 00 01', '00 00 02', '32 00 01'].map((span) => timesOf(`01 03 00 ${span}`).length);
    assert.deepEqual(counts, [16, 4, 4]);
    const lag = timesOf('02 03 00 32 00 01').at(-1) - timesOf('01 03 00 32 00 01').at(-1);
    assert(Math.abs(lag - 500) < 30, `unit 2 follows after ${lag} ms`);
    assert(!site.sent().some((hex) => hex.includes('00 3C')));
    assert.equal(site.status('dev'), 'green: 2 of 2 online');
  });

  it('reports changes beyond the deadband from the last report, and all at each heartbeat', async () => {
    const { registers } = site.device(1, { registers: [202, 7] });
    const fields = [
      { name: 'level', address: 0, scale: 0.1, deadband: 0.1, unit: 'm' },
      { name: 'mode', address: 1 },
    ];
    await start(fields, { units: 'tank=1', pollMs: 100, heartbeatMs: 2000 });
    for (const raw of [203, 204, 205]) {
      registers[0] = raw;
      await site.run(300);
    }
    await site.run(1200);
    assert.deepEqual(payloads(), [{ level: 20.2, mode: 7 }, { level: 20.4 }, { level: 20.5, mode: 7 }]);
    assert.deepEqual([output(1)[1].topic, output(1)[1].units], ['tank', { level: 'm' }]);
  });

  it('sends every reading without a heartbeat', async () => {
    site.device(1);
    await start([{ name: 'a', address: 0 }], { pollMs: 200, heartbeatMs: 0 });
    await site.run(800);
    assert.deepEqual(payloads(), Array(5).fill({ a: 0 }));
  });

  it('makes a refused field null, names it once, and goes on with the others', async () => {
    const device = site.device(1, { registers: [5] });
    device.afterMs = (request) => ((device.writeOnly = request[3] + request[5] > 1), 4);
    await start(
      ['a', 'b'].map((name, address) => ({ name, address })),
      { pollMs: 200 },
    );
    await site.run(1000);
    device.registers[0] = 6;
    await site.run(300);
    assert.deepEqual(payloads(), [{ a: 5, b: null }, { a: 6 }]);
    assert.equal(site.red.did('dev', 'warn').filter((text) => text.includes('"b"')).length, 1);
    assert.equal(site.status('dev'), 'yellow: 1 of 1 online, 1 field unread');
  });

  it('reports a dead unit once, tries it with one short read, and has it back within 30 s', async () => {
    site.device(1);
    const device = site.device(2, { registers: [0, 9, 3] });
    const fields = [
      { name: 'long', address: 0, dataType: 'uint32' },
      { name: 'short', address: 2 },
    ];
    await start(fields, { units: '1-2', pollMs: 2000, heartbeatMs: 600_000 });
    await site.run(2000);
    device.afterMs = DEAD;
    await site.run(4000);
    assert.equal(site.status('dev'), 'yellow: 1 of 2 online');
    const before = site.sent().length;
    await site.run(50_000);
    const tries = site
      .sent()
      .slice(before)
      .filter((hex) => hex.startsWith('02'));
    assert.deepEqual(tries, Array(3).fill('02 03 00 02 00 01'));
    device.afterMs = () => 4;
    await site.run(30_000, () => output(1).length === 4);
    assert.deepEqual(states(), ['1 online', '2 online', '2 offline', '2 online']);
    const good = { long: 9, short: 3 };
    assert.deepEqual(payloads().slice(1), [good, { long: null, short: null }, good]);
  });

  it('bears one lost poll without a rest or a report', async () => {
    let asked = 0;
    site.device(1, { afterMs: () => (++asked === 3 ? Infinity : 4) });
    await start([{ name: 'a', address: 0 }], { pollMs: 200 });
    await site.run(1500);
    assert(Math.max(...gapsOf(timesOf('01 03 00 00 00 01'))) < 220);
    assert.deepEqual([states(), payloads()], [['1 online'], [{ a: 0 }]]);
  });

  it('says by how much it is overloaded, and starves no slow field', async () => {
    for (const unit of [1, 2, 3, 4]) site.device(unit, { afterMs: () => 38 });
    const fields = [
      { name: 'fast', address: 0, pollMs: 100 },
      { name: 'slow', address: 9, pollMs: 3000 },
    ];
    await start(fields, { units: '1-4' });
    await site.run(16_000);
    // Each read takes about 50 ms, so the line has time for 20 of the 41 that each second asks for.
    const percent = Number(/^yellow: 4 of 4 online, overloaded by (\d+)%$/.exec(site.status('dev'))?.[1]);
    assert(percent > 80 && percent < 130, site.status('dev'));
    assert(timesOf('04 03 00 09 00 01').length >= 3);
  });

  it('keeps its units through a deploy, and reports one that is no longer polled', async () => {
    for (const unit of [1, 2]) site.device(unit);
    for (const [units, pollMs] of [
      ['1-2', 200],
      ['1-2', 200],
      ['1', 300],
    ]) {
      await start([{ name: 'a', address: 0 }], { units, pollMs });
      await site.run(700);
    }
    assert.deepEqual(states(), ['1 online', '2 online', '2 offline']);
    assert.equal(site.status('dev'), 'green: 1 of 1 online');
  });

  it('is yellow while urgent requests keep its polls off the line, and repeats no old value for long', async () => {
    site.device(1, { registers: [7] });
    site.device(2, { afterMs: () => 100 });
    const flood = ['modbus', { unitid: 2, priority: 'high' }];
    await start([{ name: 'a', address: 0 }], { pollMs: 200, heartbeatMs: 20_000 }, { flood });
    await site.run(1000);
    // Each takes about 110 ms, and all of them 38 s.
    for (let n = 0; n < 345; n++) site.ask('flood', { address: 0 });
    await site.run(5000);
    assert.match(site.status('dev'), /^yellow: 1 of 1 online, overloaded by/);
    await site.run(28_000);
    assert.deepEqual(payloads(), [{ a: 7 }, { a: 7 }, { a: null }]);
    await site.run(25_000);
    assert.deepEqual([payloads()[3], states()], [{ a: 7 }, ['1 online']]);
    assert.equal(site.status('dev'), 'green: 1 of 1 online');
  });

  it('keeps its values on a line whose round of polls takes over 30 s', async () => {
    for (let unit = 1; unit <= 40; unit++) site.device(unit, { afterMs: () => 950 });
    await start([{ name: 'a', address: 0 }], { units: '1-40', pollMs: 1000, timeoutMs: 1000 });
    await site.run(90_000);
    assert.match(site.status('dev'), /^yellow: 40 of 40 online, overloaded by/);
    assert.deepEqual([...new Set(payloads().map(({ a }) => a))], [0]);
  });

  it('is yellow while a unit loses many polls, though never two in a row', async () => {
    let asked = 0;
    const device = site.device(1, { afterMs: () => (++asked % 4 ? 4 : Infinity) });
    await start([{ name: 'a', address: 0 }], { pollMs: 200 });
    await site.run(15_000);
    assert.match(site.status('dev'), /^yellow: 1 of 1 online, 2[4-6]% of polls fail$/);
    device.afterMs = () => 4;
    await site.run(15_000);
    assert.equal(site.status('dev'), 'green: 1 of 1 online');
  });

  it('asks again soon for a slow field or unit whose first poll was lost', async () => {
    const lost = [0, 0];
    site.device(1, { registers: [4], afterMs: (request) => (request[3] === 50 && !lost[0]++ ? Infinity : 4) });
    site.device(2, { registers: [5], afterMs: () => (lost[1]++ ? 4 : Infinity) });
    const fields = [
      { name: 'a', address: 0 },
      { name: 'b', address: 50, pollMs: 3_600_000 },
    ];
    const slow = ['device', { map: 'map', units: '2-3', pollMs: 900_000, timeoutMs: 60 }];
    await start(fields, { pollMs: 1000 }, { slow });
    await site.run(10_000);
    assert.deepEqual(payloads(), [{ a: 4 }, { b: 0 }]);
    assert.deepEqual(states('slow'), ['2 online', '3 offline']);
  });

  it("does not take a unit's state for that of another id which gets its name", async () => {
    site.device(1, { registers: [4] });
    for (const units of ['pv=1', 'pv=2']) await start([{ name: 'a', address: 0 }], { units, pollMs: 600_000 });
    assert.deepEqual([states(), payloads().at(-1)], [['pv online', 'pv offline'], { a: null }]);
    assert.equal(site.status('dev'), 'yellow: 0 of 1 online');
    site.device(2, { registers: [9] });
    await site.run(30_000);
    assert.deepEqual(payloads().at(-1), { a: 9 });
  });

  describe('writes', () => {
    const fields = [
      { name: 'speed', address: 0, unit: 'rpm', writable: true, max: 100, deadband: 50 },
      { name: 'command', address: 1, writable: true, read: false },
    ];
    beforeEach(async () => {
      site.device(1);
      await start(fields, { units: 'fan=1' });
    });

    it('are read back at once, whatever the deadband', async () => {
      assert.deepEqual(await ended(write('fan', { speed: 3 })), ['done']);
      assert.deepEqual(site.sent().slice(1), ['01 06 00 00 00 03', '01 03 00 00 00 01']);
      assert.deepEqual(payloads(), [{ speed: 0 }, { speed: 3 }]);
    });

    it('are refused whole for a wrong unit, field or value, and then replace nothing', async () => {
      const inputs = [{ command: 1 }, { speed: 1 }, { speed: 101 }, { sped: 1 }, 5].map((values) =>
        write('fan', values),
      );
      assert.deepEqual(await ended(...inputs, write('pump', { speed: 2 })), [
        'done',
        'done',
        ...Array(4).fill('INVALID'),
      ]);
      assert.deepEqual(writes(), ['01 06 00 01 00 01', '01 06 00 00 00 01']);
    });

    it('are refused if msg.unitid names another unit', async () => {
      const inputs = [2, '1'].map((unitid, speed) => site.red.inject('dev', { unitid, payload: { speed } }));
      assert.deepEqual(await ended(...inputs), ['INVALID', 'done']);
      assert.deepEqual(writes(), ['01 06 00 00 00 01']);
    });

    it('replace only the last that waits, and only of a field with a unit', async () => {
      const asked = [
        ['command', 1],
        ['command', 2],
        ['speed', 1],
        ['speed', 2],
        ['command', 3],
        ['speed', 4],
        ['speed', 5],
      ];
      const inputs = asked.map(([name, value]) => write('fan', { [name]: value }));
      assert.deepEqual(await ended(...inputs), Array(7).fill('done'));
      assert.deepEqual(
        writes().map((hex) => hex.slice(9)),
        ['01 00 01', '01 00 02', '00 00 02', '01 00 03', '00 00 05'],
      );
    });

    it('do not replace one that an urgent read was asked after', async () => {
      await start(fields, { units: 'fan=1' }, { reader: ['modbus', { priority: 'high' }] });
      const inputs = [write('fan', { command: 1 }), write('fan', { speed: 1 }), site.ask('reader', { address: 0 })];
      await ended(...inputs, write('fan', { speed: 2 }));
      assert.deepEqual(inputs[2].output.payload, [1]);
    });

    it('show a failure for a while, and have an unconfirmed value polled at once', async () => {
      const [device] = [site.devices[1]];
      device.afterMs = (request) => (request[1] === 6 ? ((device.registers[0] = 99), Infinity) : 4);
      assert.deepEqual(await ended(write('fan', { speed: 99 })), ['TIMEOUT']);
      await site.run(500);
      assert.deepEqual(payloads().at(-1), { speed: 99 });
      assert.equal(site.status('dev'), 'yellow: 1 of 1 online, write to unit 1: no reply');
      await site.run(10_000);
      assert.equal(site.status('dev'), 'green: 1 of 1 online');
    });

    it('end with the failure of the write that has replaced them', async () => {
      site.devices[1].afterMs = (request) => (request[3] === 0 ? Infinity : 4);
      const inputs = [{ command: 1 }, { speed: 1 }, { speed: 2 }].map((values) => write('fan', values));
      assert.deepEqual(await ended(...inputs), ['done', 'TIMEOUT', 'TIMEOUT']);
    });
  });

  it('keeps 3 drives at their pace and commands prompt, beside 12 meters of which two are unplugged', async () => {
    for (let unit = 1; unit <= 12; unit++) site.device(unit, { afterMs: () => 12 });
    for (const unit of [21, 22, 23]) site.device(unit);
    const meter = [0, 100, 200].flatMap((base) =>
      [0, 2, 4, 6, 8, 10].map((at) => ({ name: `v${base + at}`, address: base + at, dataType: 'float32' })),
    );
    const drive = [
      { name: 'status', address: 0 },
      { name: 'speed', address: 1, unit: 'rpm', writable: true },
    ];
    const nodes = {
      meter: ['map', { fields: meter }],
      drive: ['map', { fields: drive }],
      meters: ['device', { map: 'meter', units: '1-12', timeoutMs: 60 }],
      drives: ['device', { map: 'drive', units: '21-23', pollMs: 200, timeoutMs: 60 }],
    };
    await site.start(nodes, { parity: 'even' });
    const commands = [];
    for (let n = 0; n < 150; n++) {
      if (n === 75) for (const unit of [4, 5]) site.devices[unit].afterMs = DEAD;
      await site.run(397);
      commands.push(write(String(21 + (n % 3)), { speed: n }, 'drives'));
    }
    await site.run(200);
    const sent = site.requests().filter(({ hex }) => hex.slice(3, 5) === '06');
    assert.equal(sent.length, 150);
    assert(Math.max(...sent.map(({ start }, n) => start - commands[n].at)) < 100);
    for (const unit of ['15', '16', '17']) {
      const times = timesOf(`${unit} 03 00 00 00 02`);
      assert(times.length >= 0.99 * ((times.at(-1) - times[0]) / 200 + 1), `${times.length} polls`);
      assert(Math.max(...gapsOf(times)) <= 400, `a gap of ${Math.max(...gapsOf(times))} ms`);
    }
    assert.deepEqual(states('meters').slice(12), ['4 offline', '5 offline']);
    assert.deepEqual(
      [site.status('meters'), site.status('drives')],
      ['yellow: 10 of 12 online', 'green: 3 of 3 online'],
    );
  });
});
