'use strict';
const assert = require('node:assert/strict');
const { parseChip } = require('../../dist/src/host/settings');
const { SmallRed } = require('../simulation/small-red');
const { VirtualHost } = require('../simulation/virtual-host');
const { frame, holds, readOf } = require('../support/rtu');

describe('a true status, in virtual time', () => {
  let host, red, chip;
  beforeEach(() => {
    host = new VirtualHost();
    red = new SmallRed();
    chip = host.platform.chip(parseChip({}).value);
  });
  afterEach(() => host.deploy(red, []).finally(() => host.close()));

  async function start(type, settings, { uart, fields, more = [] } = {}) {
    const flows = [
      { id: 'bus', type: 'max3109-bus', kind: 'simulator', wiring: 'open' },
      { id: 'chip', type: 'max3109-chip', bus: 'bus' },
      { id: 'uart0', type: 'max3109-uart', chip: 'chip', uart: 0, baud: 19200, ...uart },
      { id: 'uart1', type: 'max3109-uart', chip: 'chip', uart: 1, baud: 19200 },
      ...(fields ? [{ id: 'map', type: 'max3109-map', fields }] : []),
      { id: 'it', z: 'tab', type: `max3109-${type}`, port: 'uart0', map: fields && 'map', ...settings },
      ...more,
    ];
    await host.deploy(red, flows);
    await host.run(100);
    return flows;
  }
  const shown = () => `${red.nodes.get('it').shows.fill}: ${red.nodes.get('it').shows.text}`;
  async function masterSends(tokens) {
    chip.send(0, tokens);
    await host.run(100);
  }

  /** As Node-RED's flows have it, so that an error for Catch nodes can pass the log by. */
  function catchErrors() {
    const caught = [];
    red.nodes.get('it')._flow = { handleError: (_node, error) => caught.push(error) };
    return caught;
  }

  const UNSENDABLE = {
    'on a UART with 7 data bits': [{}, { uart: { dataBits: 7 } }, /dataBits is 7/],
    'at an own rate out of reach': [
      { baud: 3_000_000 },
      { more: [{ id: 'in', type: 'max3109-in', port: 'uart1' }] },
      /baud/,
    ],
  };
  for (const [name, [settings, others, reason]] of Object.entries(UNSENDABLE)) {
    it(`is yellow, and logs once, for a poll ${name}`, async () => {
      await start('modbus', { pollMs: 200, ...settings }, others);
      const before = red.did('it', 'error').length;
      const caught = catchErrors();
      await host.run(2000);
      assert.equal(shown(), 'yellow: unit 1: cannot be sent');
      assert.equal(red.did('it', 'warn').length, 1);
      assert.match(red.did('it', 'warn')[0], reason);
      assert.equal(red.did('it', 'error').length, before);
      assert.equal(caught.length, 10);
    });
  }

  it('stays yellow for such a poll while messages get through', async () => {
    const [settings, others] = UNSENDABLE['at an own rate out of reach'];
    chip.answer(0, [holds(1, 0, 7)]);
    await start('modbus', { pollMs: 5000, ...settings }, others);
    const input = red.inject('it', { payload: { baud: 19200 } });
    await host.run(100);
    assert.deepEqual(input.output.payload, [7]);
    assert.equal(shown(), 'yellow: unit 1: cannot be sent');
  });

  it('stays green after a bad message', async () => {
    await start('modbus', {});
    const input = red.inject('it', { payload: { address: -1 } });
    await host.run(20);
    assert.equal(input.ends[0].code, 'INVALID');
    assert.match(shown(), /^green/);
  });

  const FOLLOWERS = {
    slave: [{}, 'unit 1: not asked yet', 'unit 1', 'unit 1: master is silent'],
    listen: [{}, 'nothing heard yet', 'listening', 'master is silent'],
    gateway: [
      { mode: 'serial', port: 'uart1', from: 'uart0' },
      'not asked yet',
      'serving',
      'serving, master is silent',
    ],
  };
  for (const [type, [settings, unasked, working, silent]] of Object.entries(FOLLOWERS)) {
    it(`turns a ${type} node yellow after 60 s of silence from a master that it had heard`, async () => {
      chip.answer(1, [holds(1, 0, 7)]);
      await start(type, settings);
      await host.run(61_000);
      assert.equal(shown(), `green: ${unasked}`);
      await masterSends(readOf(1, 0));
      await host.run(59_800);
      assert.equal(shown(), `green: ${working}`);
      await host.run(200);
      assert.equal(shown(), `yellow: ${silent}`);
      host.kill();
      await host.run(500);
      assert.equal(shown(), `yellow: ${silent}`);
      assert.deepEqual(
        red.did('it', 'warn').filter((text) => /60 s/.test(text)),
        ['The master has sent no request for 60 s. Check that it runs and still asks, and the cable to it.'],
      );
      await masterSends(readOf(1, 0));
      assert.equal(shown(), `green: ${working}`);
    });

    it(`turns a ${type} node yellow while its master speaks ASCII to it, and green with any request`, async () => {
      await start(type, type === 'gateway' ? { ...settings, units: '1' } : settings);
      const inAscii = Buffer.from(':010300050001F6\r\n')
        .toString('hex')
        .replace(/..(?!$)/g, '$& ');
      for (let asked = 0; asked < 7; asked++) await masterSends(inAscii);
      assert.equal(shown(), `green: ${unasked}`);
      for (let asked = 0; asked < 3; asked++) await masterSends(inAscii);
      assert.match(shown(), /^yellow: .*bytes, but no Modbus$/);
      assert.equal(red.did('it', 'warn').filter((text) => /RTU or ASCII/.test(text)).length, 1);
      await masterSends(readOf(9, 0));
      assert.equal(shown(), `green: ${type === 'listen' ? working : unasked}`);
    });

    it(`keeps a ${type} node's master in mind through deploys that open it anew`, async () => {
      chip.answer(1, [holds(1, 0, 7)]);
      const flows = await start(type, settings);
      const edit = { slave: { withinMs: 120 }, listen: { timeoutMs: 700 } }[type];
      const deploy = (changes) =>
        host.deploy(
          red,
          flows.map((node) => ({ ...node, ...changes[node.id] })),
        );
      await masterSends(readOf(1, 0));
      await deploy({ it: edit });
      await host.run(60_500);
      assert.equal(shown(), `yellow: ${silent}`);
      await deploy({ chip: { retryMs: 77 } });
      await host.run(500);
      assert.equal(shown(), `yellow: ${silent}`);
    });
  }

  it('shows and logs a unit that failed a gateway during a deploy', async () => {
    const flows = await start('gateway', { ...FOLLOWERS.gateway[0], timeoutMs: 20 });
    chip.send(0, readOf(1, 0));
    await host.deploy(red, flows, 'full', 100);
    assert.equal(shown(), 'yellow: serving, unit 1: no reply');
    assert.equal(red.did('it', 'warn').length, 1);
  });

  const setPoint = (name, address) => ({ name, address, writable: true });

  it('is green for a slave with only set-points while it serves them', async () => {
    await start('slave', {}, { fields: [setPoint('limit', 0), setPoint('mode', 1)] });
    await masterSends(frame('01 06 00 00 00 10'));
    await masterSends(readOf(1, 0));
    assert.equal(shown(), 'green: unit 1');
    await masterSends(readOf(1, 1));
    await masterSends(readOf(1, 0));
    assert.equal(shown(), 'yellow: unit 1: no values yet');
    await masterSends(frame('01 06 00 01 00 02'));
    assert.equal(shown(), 'green: unit 1');
  });

  it('is yellow for a slave while reads fail for a null that it was given', async () => {
    await start('slave', {}, { fields: [setPoint('limit', 0), { name: 'power', address: 1 }] });
    const give = (payload) => red.inject('it', { payload });
    give({ limit: 1, power: null });
    await masterSends(frame('01 03 00 00 00 02'));
    assert.equal(shown(), 'yellow: unit 1: a field has no value');
    assert.match(red.did('it', 'warn').join(), /Null was given for "power"/);
    give({ power: 5 });
    await host.run(100);
    assert.equal(shown(), 'green: unit 1');
  });

  it('is yellow for a slave that has had a set-point, but none of its readings', async () => {
    await start('slave', {}, { fields: [setPoint('limit', 0), { name: 'power', address: 1 }] });
    await masterSends(frame('01 06 00 00 00 10'));
    assert.equal(shown(), 'yellow: unit 1: no values yet');
  });
});
