'use strict';
const assert = require('node:assert/strict');
const { parseChip } = require('../../dist/src/host/settings');
const { packCommands } = require('../../dist/src/host/wire');
const { show } = require('../modbus/wire');
const { SmallRed } = require('../simulation/small-red');
const { VirtualHost } = require('../simulation/virtual-host');
const { frame, readOf, word } = require('../support/rtu');

const VOLTS = { name: 'volts', address: 0 };
const LIMIT = { name: 'limit', address: 1, writable: true };
const MODEL = { name: 'model', address: 2 };
const write = (address, value) => frame(`01 06 ${word(address)} ${word(value)}`);

describe('a slave through deploys, in virtual time', () => {
  let host, red, chip;
  beforeEach(() => {
    host = new VirtualHost();
    red = new SmallRed();
    chip = host.platform.chip(parseChip({}).value);
  });
  afterEach(() => host.deploy(red, []).finally(() => host.close()));

  const flowOf = ({ fields = [VOLTS, LIMIT, MODEL], retryMs, baud = 19200, ...slave } = {}) => [
    { id: 'bus', type: 'max3109-bus', kind: 'simulator', wiring: 'open' },
    { id: 'chip', type: 'max3109-chip', bus: 'bus', retryMs },
    { id: 'uart0', type: 'max3109-uart', chip: 'chip', uart: 0, baud },
    { id: 'uart1', type: 'max3109-uart', chip: 'chip', uart: 1, baud },
    ...(fields ? [{ id: 'map', type: 'max3109-map', fields }] : []),
    { id: 'slave', z: 'tab', type: 'max3109-slave', port: 'uart0', map: fields ? 'map' : '', ...slave },
  ];
  async function deploy(changes, type, gapMs) {
    await host.deploy(red, flowOf(changes), type, gapMs);
    await host.run(150);
  }
  async function give(payload, ms = 10) {
    const input = red.inject('slave', { payload });
    await host.run(ms);
    assert.deepEqual(input.ends, [undefined]);
  }
  const sent = (uart = 0) => chip.log().flatMap((at) => (at.kind === 'T' && at.uart === uart ? at.value : []));
  async function ask(request, uart = 0) {
    const before = sent(uart).length;
    chip.send(uart, request);
    await host.run(40);
    return sent(uart).slice(before);
  }
  /** A register's value, an exception's name, or undefined for silence. */
  async function read(address, uart) {
    const [, fc, code, high, low] = await ask(readOf(1, address), uart);
    return fc && (fc === 3 ? 256 * high + low : `exception ${code}`);
  }
  const writes = () => red.sent.filter(({ id }) => id === 'slave').map(({ payload }) => payload);

  const EDITS = {
    'its map': { fields: [{ ...VOLTS, scale: 0.1 }, LIMIT] },
    "its map and the chip's retryMs": { fields: [LIMIT], retryMs: 77 },
    'its own settings': { withinMs: 150 },
  };
  for (const [edited, changes] of Object.entries(EDITS)) {
    it(`gives the flow each write that it confirms around a deploy that edits ${edited}`, async () => {
      // The master's writes meet the end of the deploy at each phase.
      for (let gapMs = 40; gapMs < 64; gapMs += 4) {
        await deploy();
        const [before, heard] = [sent().length, writes().length];
        chip.send(0, Array.from({ length: 5 }, (_, i) => write(1, 10 * gapMs + i)).join(' gap=16000 '));
        await deploy(changes, 'full', gapMs);
        const replies = Buffer.from(sent().slice(before));
        const confirmed = Array.from({ length: replies.length / 8 }, (_, i) => replies.readUInt16BE(8 * i + 4));
        const limits = writes().map(({ limit }) => limit);
        assert(confirmed.length >= 2);
        for (const values of [confirmed, limits]) assert.deepEqual(values, [...new Set(values)]);
        assert.deepEqual(
          confirmed.filter((value) => !limits.slice(heard).includes(value)),
          [],
        );
        assert.equal(await read(1), limits.at(-1));
      }
    });
  }

  it('is opened once when Node-RED starts, which is no deploy', async () => {
    red.start(flowOf());
    await give({ volts: 230 }, 150);
    assert.equal(show(await ask(readOf(1, 0))), frame('01 03 02 00 E6'));
    await ask(write(1, 16));
    assert.deepEqual(writes(), [{ limit: 16 }]);
  });

  it('names a write by the map and the UART that it was made to', async () => {
    await deploy();
    chip.send(0, write(1, 50));
    await deploy({ fields: [{ ...LIMIT, name: 'other', scale: 0.1 }], port: 'uart1' }, 'full', 40);
    assert.deepEqual([writes(), red.sent[0].port], [[{ limit: 50 }], 'sim0.0/uart0']);
    assert.equal(await read(1, 1), 'exception 4');
  });

  it("keeps its values through a change of the chip's retryMs, and of the rate", async () => {
    await deploy();
    await give({ volts: 230 });
    assert.equal(show(await ask(write(1, 16))), write(1, 16));
    for (const changes of [{ retryMs: 77 }, { retryMs: 77, baud: 38400 }]) {
      await deploy(changes, 'nodes');
      assert.deepEqual([await read(0), await read(1)], [230, 16]);
    }
    assert.deepEqual(red.logged, []);
  });

  it('keeps the values of the fields that an edit of the map leaves alone, and no others', async () => {
    const scaled = { name: 'amps', address: 4, scaleBy: 'factor' };
    const factor = { name: 'factor', address: 5, dataType: 'int16' };
    await deploy({ fields: [VOLTS, LIMIT, MODEL, scaled, factor] });
    await give({ volts: 230, limit: 16, model: 7, amps: 3, factor: 0 });
    const fields = [
      { ...VOLTS, scale: 0.1 },
      LIMIT,
      { ...MODEL, description: 'new' },
      scaled,
      { ...factor, address: 6 },
    ];
    await deploy({ fields }, 'nodes');
    const values = [await read(0), await read(1), await read(2), await read(4)];
    assert.deepEqual(values, ['exception 4', 16, 7, 'exception 4']);
  });

  it('says that confirmed writes may be lost when its service is killed while Node-RED is blocked', async () => {
    await deploy();
    for (const process of host.running) process.deliver = () => undefined;
    assert.equal(show(await ask(write(1, 16))), write(1, 16));
    host.kill();
    await host.run(500);
    assert.deepEqual(writes(), []);
    assert.match(red.did('slave', 'warn').join(), /last writes may have been confirmed and yet be missing/);
  });

  it('does not say so if no master can write to it', async () => {
    await deploy({ fields: [VOLTS] });
    host.kill();
    await host.run(500);
    assert.deepEqual(red.did('slave', 'warn'), []);
  });

  const KINDS = {
    'by name': [undefined, (volts) => ({ volts }), { model: 7 }],
    'by address': [false, (value) => ({ address: 0, value }), { address: 2, value: 7 }],
  };
  for (const [kind, [fields, reading, constant]] of Object.entries(KINDS)) {
    it(`stays silent for stale values until a reading comes, ${kind}`, async () => {
      await deploy({ fields, staleMs: 1000 });
      await give(constant);
      for (const volts of [229, 230]) await give(reading(volts), 300);
      await host.run(1000);
      // Two deploys in quick succession do not make a reading of the constant, nor does a new service.
      for (const type of ['full', 'full', 'kill']) {
        if (type === 'kill') host.kill();
        await deploy({ fields, staleMs: 1000 });
        await host.run(200);
        await give(constant);
        assert.deepEqual([await read(0), red.nodes.get('slave').shows.fill], [undefined, 'yellow']);
      }
      await give(reading(231));
      assert.deepEqual([await read(0), await read(2), red.nodes.get('slave').shows.fill], [231, 7, 'green']);
    });
  }

  const HISTORIES = {
    'two quick deploys gave it while the slave answered': [1000, 1000],
    'staleMs is set only after the readings have stopped': [0],
  };
  for (const [name, deploys] of Object.entries(HISTORIES)) {
    it(`takes no constant for a reading where ${name}`, async () => {
      for (const staleMs of deploys) {
        await deploy({ staleMs });
        await give({ model: 7 });
      }
      for (const volts of [229, 230]) await give({ volts }, 300);
      await host.run(1000);
      await deploy({ staleMs: 1000 });
      await give({ model: 7 });
      assert.equal(await read(0), undefined);
      await give({ volts: 231 });
      assert.equal(await read(0), 231);
    });
  }

  it('waits for a field that came on both sides of a deploy, if no other came twice', async () => {
    for (const volts of [229, 230]) {
      await deploy({ staleMs: 1000 });
      await give({ volts });
    }
    await host.run(1000);
    await give({ model: 7 });
    assert.equal(await read(0), undefined);
  });

  it('ends its silence at any field, if none had been given twice within staleMs', async () => {
    await deploy({ staleMs: 500 });
    for (const volts of [229, 230]) await give({ volts }, 600);
    assert.equal(await read(0), undefined);
    await give({ model: 7 });
    assert.equal(await read(0), 230);
  });

  it('gives the service a map and values of 10,000 fields as a few plain values and bytes', async () => {
    const fields = Array.from({ length: 10_000 }, (_, address) => ({ name: `f${address}`, address }));
    await deploy();
    const commands = [];
    for (const process of host.running) process.send = (it) => process.commands.push(it) && commands.push(it);
    await deploy({ fields });
    await give(Object.fromEntries(fields.map(({ name, address }) => [name, address])), 20);
    await deploy({ fields, retryMs: 77 });
    assert.equal(await read(9999), 9999);
    for (const text of packCommands(commands).map((message) => JSON.stringify(message))) {
      assert(text.length < 90_000 && text.split(',').length < 1000);
    }
  });
});
