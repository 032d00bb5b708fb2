'use strict';
// On the board: --wire rs485
const assert = require('node:assert/strict');
const { hex, show } = require('../../modbus/wire');
const { useRig } = require('../../support/rig');
const { frame, holds, LONGEST_WRITE, readOf, rule, withRtu } = require('../../support/rtu');
const { until } = require('../../support/until');

const READ = '01 03 00 00 00 01 84 0A';
const range = (length) => Array.from({ length }, (_, i) => i);

describe('a Modbus line', () => {
  const rig = withRtu(useRig('rs485'));
  const { isBoard } = rig.target;
  const master = { master: ['modbus', { timeoutMs: 5000 }] };
  const ask = (...payloads) => rig.red.inject('master', ...payloads.map((payload) => ({ payload })));

  const guardMs = isBoard ? 1500 : 100;
  const NEXT = '01 03 00 01 00 01 D5 CA';
  const lateThenPrompt = [rule(READ, '01 03 02 11 11 74 18', { afterMs: 250 }), rule(NEXT, '01 03 02 22 22 20 FD')];

  it('drops a late reply, and does not take it for the next one', async () => {
    await rig.startLine(master, lateThenPrompt, { guardMs });
    await ask({ address: 0, timeoutMs: 200 }, { address: 1 });
    assert.deepEqual(await rig.payloads('master', 1), [[8738]]);
    assert.equal((await rig.failures('master', 1))[0].modbus.code, 'TIMEOUT');
    const [first, second] = await rig.requests();
    assert.ok(second.start - first.end >= 200 + guardMs);
  });

  it('does so for the plain request node too', async () => {
    const uart = { guardMs, split: 'length', length: 7, payload: 'buffer', responseMs: 5000 };
    await rig.startLine({ plain: ['request'] }, lateThenPrompt, uart);
    await rig.red.inject('plain', { payload: hex(READ), timeout: 200 }, { payload: hex(NEXT) });
    const [late, prompt] = await rig.red.received('plain.out', 2);
    assert.deepEqual([late.status, late.payload], ['ERR_TIMEOUT', undefined]);
    assert.deepEqual([prompt.status, show(prompt.payload)], ['OK', '01 03 02 22 22 20 FD']);
    const [first, second] = await rig.requests();
    assert.ok(second.start - first.end >= 200 + guardMs);
  });

  it('sends an urgent write with at most one of 30 queued reads before it, at 19200 8E1', async () => {
    const stop = frame('01 06 00 09 00 00');
    const rules = [holds(1, 0, 7, { afterMs: 150 }), rule(stop, stop)];
    await rig.startLine(master, rules, { baud: 19200, parity: 'even' });
    await ask(...range(30).map(() => ({ address: 0 })));
    await rig.payloads('master', 2);
    await ask({ fc: 6, address: 9, value: 0, priority: 'high' });
    // The write has reached the node by now, so these reads were over before it was asked or soon after.
    const done = rig.red.messages('master.out').length;
    await rig.payloads('master', 31);
    const place = (await rig.wire(0)).filter(({ kind }) => kind === 'T').findIndex(({ value }) => value === 6) - 1;
    assert.ok(place % 8 === 0 && place / 8 <= done + 1, `${place / 8} reads went first, of which ${done} were over`);
  });

  it('fails only the requests of a dead unit, which is served as soon as it answers', async () => {
    const alive = [rule(READ, '01 03 02 00 0A 38 43'), rule('03 03 00 00 00 01 85 E8', '03 03 02 00 1E 41 8C')];
    await rig.startLine(master, alive);
    await ask(...range(10).flatMap(() => [{ unitid: 1 }, { unitid: 2, timeoutMs: 200 }, { unitid: 3 }]));
    assert.deepEqual(
      (await rig.payloads('master', 20)).flat(),
      range(10).flatMap(() => [10, 30]),
    );
    assert.deepEqual(
      (await rig.failures('master', 10)).map(({ modbus }) => `${modbus.unitid} ${modbus.code}`),
      Array(10).fill('2 TIMEOUT'),
    );
    const requests = await rig.requests();
    // Only simulated time is free of the machine's delays.
    if (!isBoard) assert.ok(requests[3].start - requests[0].start < 600);

    await rig.answer([rule('02 03 00 00 00 01 84 39', '02 03 02 00 14 FC 4B')]);
    await ask({ unitid: 2 });
    assert.deepEqual((await rig.payloads('master', 21))[20], [20]);
  });

  it('lets maxQueue requests wait, refuses the rest at once, and ends each exactly once', async () => {
    const rules = range(50).map((i) => holds(1, i + 1, 101 + i));
    await rig.startLine({ ...master, status: ['status'] }, rules, { maxQueue: 10 });
    await ask(...range(50).map((address) => ({ address, timeoutMs: 60_000 })));
    await rig.red.inject('status', { topic: 'asked' });
    const refused = await rig.failures('master', 39);
    assert.deepEqual(
      refused.map(({ modbus }) => `${modbus.address} ${modbus.code}`),
      range(39).map((i) => `${11 + i} BUSY`),
    );
    assert.match(refused[0].error.message, /queue is full: 10 .*maxQueue/);
    const report = await until(() => rig.red.messages('status.out').find(({ topic }) => topic === 'asked'));
    assert.equal(report.payload.uarts[0].queuedRequests, 10);

    // Only now does the first get its reply.
    await rig.sent(0, 8);
    await rig.send(0, `gap=4000 ${frame('01 03 02 00 64')}`);
    await rig.payloads('master', 11);
    await ask({ address: 50 });
    await rig.red.received('master.done', 12);
    assert.deepEqual((await rig.payloads('master', 12)).flat(), [...range(11).map((i) => 100 + i), 150]);
    assert.equal(refused.length, 39);
  });

  it('does not take the echo of a write for its reply', async () => {
    const write = '01 06 00 01 00 03 98 0B';
    await rig.startLine(master, [holds(1, 0, 42)]);
    await ask({}, { fc: 6, address: 1, value: 3, timeoutMs: 100 });
    assert.equal((await rig.failures('master', 1))[0].modbus.code, 'TIMEOUT');
    await rig.answer([rule(write, write)]);
    await ask({ fc: 6, address: 1, value: 3 });
    assert.deepEqual(await rig.payloads('master', 2), [[42], [3]]);
  });

  it('says that the request was heard back when echo suppression is off', async () => {
    await rig.startLine(master, [holds(1, 0, 42)], { echoSuppression: false });
    await ask({});
    assert.match((await rig.failures('master', 1))[0].error.message, /heard back.*echoSuppression/);
    assert.deepEqual(rig.red.messages('master.out'), []);
  });

  it('skips stray bytes around a reply, but takes none with a wrong CRC', async () => {
    const good = '01 03 02 00 2A 39 9B';
    const replies = [`00 ${good}`, `FF gap=5000 ${good}`, `00 ${good} 00`, good, '00 01 03 02 00 2A 39 9A', good];
    await rig.startLine(
      master,
      replies.map((reply) => rule(READ, reply, { times: 1 })),
    );
    await rig.red.inject('master', ...replies.map((_, topic) => ({ topic, payload: {} })));
    assert.deepEqual(await rig.payloads('master', 5), Array(5).fill([42]));
    assert.deepEqual(
      rig.red.messages('master.error').map(({ topic, modbus }) => [topic, modbus.code]),
      [[4, 'CRC']],
    );
    assert.equal((await rig.asked()).length, 6);
  });

  it('sends a broadcast once, and then rests', async () => {
    await rig.startLine(master, [holds(1, 0, 42)], { broadcastMs: 150 });
    await ask({ unitid: 0, fc: 6, address: 16, value: 1, retries: 2 }, {});
    assert.deepEqual(await rig.payloads('master', 2), [[1], [42]]);
    const [broadcast, read, ...more] = await rig.requests();
    assert.deepEqual([broadcast.hex, read.hex, more], ['00 06 00 10 00 01 48 1E', READ, []]);
    assert.ok(read.start - broadcast.end >= 150);
  });

  it('keeps its distance between the frames of master, request and out nodes', async () => {
    const nodes = { ...master, plain: ['request'], out: ['out'] };
    const uart = { split: 'length', length: 7, payload: 'buffer', responseMs: 5000 };
    const notice = frame('00 06 00 10 00 01');
    await rig.startLine(nodes, [holds(1, 0, 42, { afterMs: 50 }), holds(2, 0, 7)], uart);
    await ask({});
    await rig.red.inject('plain', { payload: hex(readOf(2, 0)) });
    await ask({});
    await rig.red.inject('out', { payload: hex(notice), baudrate: 9600 });
    await ask({});
    await rig.red.inject('out', { payload: hex(notice) });
    await rig.red.received('out.done', 2);
    assert.deepEqual(await rig.payloads('master', 3), [[42], [42], [42]]);
    assert.deepEqual(await rig.asked(), [READ, readOf(2, 0), READ, notice, READ, notice]);
  });

  // What I2C can send unbroken: 19200 baud on 400 kHz, 9600 on 100 kHz.
  const baud = /--i2c-hz 100000/.test(process.env.MAX3109_BOARD_OPTIONS) ? 9600 : 19200;

  it(`sends frames of 255 bytes unbroken at ${baud} baud, while the flow is stalled`, async () => {
    await rig.startLine(master, [rule(LONGEST_WRITE.request, LONGEST_WRITE.reply)], { baud });
    await ask(...Array(5).fill(LONGEST_WRITE.payload));
    await rig.sent(0, 1);
    await rig.red.stall(600);
    await rig.payloads('master', 5);
    assert.deepEqual(await rig.asked(), Array(5).fill(LONGEST_WRITE.request));
  });

  it('shows in the log what went wrong on the wire, with trace on', async () => {
    await rig.startLine(master, [rule(READ, '01 03 02 00 2A 39 9A')], { trace: true });
    await ask({});
    const trace = () => rig.red.logged('info').flatMap((line) => /\/uart0 (.*)/.exec(line)?.[1] ?? []);
    await until(() => trace().length >= 3);
    assert.deepEqual(trace().slice(0, 2), [`sending ${READ}`, 'received 01 03 02 00 2A 39 9A']);
    assert.match(trace()[2], /wrong CRC/);
  });

  it('withdraws the waiting requests of a node that a deploy removes', async () => {
    const gone = { id: 'gone', z: 'tab', type: 'max3109-modbus', port: 'uart0', unitid: 2, retries: 15, wires: [] };
    const extra = [
      { id: 'any', z: 'tab', type: 'catch', uncaught: true, wires: [['any.error']] },
      { id: 'any.error', z: 'tab', type: 'debug', active: false, wires: [] },
    ];
    await rig.startLine(master, [holds(1, 0, 42)], {}, [...extra, gone]);
    await rig.red.inject('gone', ...range(100).map(() => ({ payload: 0 })));
    await rig.sent(0, 1);
    await rig.red.deploy(rig.flow({ uarts: [{ rs485: true }], nodes: master, extra }), 'nodes');
    await ask({});
    assert.deepEqual(await rig.payloads('master', 1), [[42]]);
    assert.ok((await rig.asked()).length < 16);
    const codes = (await rig.failures('any', 100)).map(({ modbus }) => modbus.code);
    assert.deepEqual(codes.sort(), [...Array(99).fill('ABORTED'), 'TIMEOUT']);
  });
});
