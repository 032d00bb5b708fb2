'use strict';
const assert = require('node:assert/strict');
const { Job } = require('../../../dist/src/modbus/master/job');
const { useSite } = require('../../simulation/site');
const { hex, show } = require('../wire');

const FIELDS = [
  { name: 'speed', address: 1, writable: true },
  { name: 'run', address: 0, bits: '0', writable: true },
  { name: 'reset', address: 0, bits: '7', writable: true },
  { name: 'factor', address: 5, dataType: 'int16' },
  { name: 'limit', address: 6, scaleBy: 'factor', writable: true },
];
const NODES = {
  map: ['map', { fields: FIELDS }],
  named: ['modbus', { map: 'map', timeoutMs: 200 }],
  plain: ['modbus', { timeoutMs: 200 }],
};
const write = (unitid, address, value, more) => ({ fc: 6, unitid, address, value, ...more });
const read = (unitid, address, more) => ({ fc: 3, unitid, address, quantity: 1, ...more });
const HIGH = { priority: 'high' };
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
/** Answers each request after 4 ms, but for the first, which gets `ms`. */
const firstAfter = (ms) => {
  let asked = 0;
  return () => (asked++ ? 4 : ms);
};

describe('the order of Modbus requests', () => {
  const site = useSite();
  const ask = (payload) => site.ask('plain', payload);
  const byName = (values) => site.ask('named', { write: values });

  it('is the order asked, for writes by name and by address', async () => {
    const { registers } = site.device(1);
    await site.start(NODES);
    await site.finish(byName({ speed: 10 }), byName({ speed: 20 }), ask(write(1, 1, 30)));
    assert.equal(registers[1], 30);
  });

  it('keeps a write in its place while its scale factor is read', async () => {
    const { registers } = site.device(1, { registers: [0, 0, 0, 0, 0, 1] });
    await site.start(NODES);
    const results = await site.finish(byName({ limit: 50 }), ask(read(1, 6)), ask(write(1, 6, 9, HIGH)));
    assert.deepEqual(site.sent().slice(0, 3), ['01 03 00 05 00 01', '01 06 00 06 00 05', '01 06 00 06 00 09']);
    assert.deepEqual([results[1], registers[6]], [[9], 9]);
  });

  it('lets a read see the bit writes before it, which keep each other', async () => {
    site.device(1);
    await site.start(NODES);
    const results = await site.finish(byName({ run: true }), byName({ reset: true }), ask(read(1, 0)));
    assert.deepEqual(results[2], [0x81]);
  });

  it('lets nothing come between the read and the write of a bit', async () => {
    const { registers } = site.device(1, { registers: [1], afterMs: () => 100 });
    site.device(2);
    await site.start(NODES);
    const reset = byName({ reset: true });
    await site.run(60);
    await site.finish(reset, ask(write(2, 0, 5, HIGH)), ask(write(1, 0, 0)));
    assert.deepEqual(site.sent(), ['01 03 00 00 00 01', '01 06 00 00 00 81', '02 06 00 00 00 05', '01 06 00 00 00 00']);
    assert.equal(registers[0], 0);
  });

  describe('with a gateway', () => {
    const start = (priority) => site.start({ ...NODES, gateway: ['gateway', { tcpPort: 1502, priority }] });
    /** A new client sends these in one go. Gives the list that its answers go to. */
    function client(...requests) {
      const answers = [];
      const socket = site.network.connect(1502, (bytes) => answers.push(show(bytes.subarray(6))));
      socket.write(hex(requests.map((request) => `00 01 00 00 00 06 ${request}`).join(' ')));
      return answers;
    }
    const [READ, START] = ['02 03 00 00 00 01', '01 06 00 00 00 01'];

    it("lets no client's write come between the read and the write of a bit", async () => {
      const { registers } = site.device(1, { registers: [1], afterMs: () => 100 });
      await start('high');
      const reset = byName({ reset: true });
      await site.run(60);
      const answers = client('01 06 00 00 00 00');
      await site.run(1000, () => answers.length);
      assert.deepEqual([reset.ends, answers, registers[0]], [[undefined], ['01 06 00 00 00 00'], 0]);
    });

    it("lets no stop overtake a start that waits behind its client's reads", async () => {
      const { registers } = site.device(1);
      site.device(2, { afterMs: () => 50 });
      await start('normal');
      const answers = client(READ, READ, START, READ);
      await site.run(20);
      await site.finish(ask(write(1, 0, 0, HIGH)));
      await site.run(1000, () => answers.length === 4);
      assert.deepEqual(answers, ['02 03 02 00 00', '02 03 02 00 00', START, '02 03 02 00 00']);
      assert.equal(registers[0], 0);
    });

    it("sends a client's write next with auto, before its own reads and the flow's", async () => {
      site.device(1);
      site.device(2, { afterMs: () => 50 });
      await start('auto');
      const inputs = times(5, () => ask(read(2, 0)));
      await site.run(20);
      client(READ, START);
      await site.finish(...inputs);
      assert.equal(site.sent()[1], START);
    });
  });

  it('sends an urgent write next, also between the reads of a map and when the queue is full', async () => {
    site.device(1);
    site.device(2);
    const fields = times(6, (i) => ({ name: `f${i}`, address: 10 * i }));
    await site.start({ ...NODES, map: ['map', { fields }] }, { maxQueue: 30 });
    const inputs = [site.ask('named', {}), ...times(31, () => ask(read(1, 0)))];
    await site.run(20);
    const before = site.sent().length;
    const results = await site.finish(...inputs, ask(write(2, 0, 0, { priority: 'auto' })));
    assert.deepEqual(results.slice(-2), ['BUSY', [0]]);
    assert.ok(site.sent().indexOf('02 06 00 00 00 00') <= before + 1);
  });

  it('takes the earlier writes to its unit along, with a broadcast and all before that', async () => {
    for (const unit of [1, 2, 3]) site.device(unit);
    await site.start(NODES);
    const asked = [read(3, 0), write(2, 0, 1), write(0, 1, 2), write(3, 0, 3), write(1, 0, 4), write(1, 0, 5, HIGH)];
    await site.finish(...asked.map(ask));
    const heads = site.sent().map((hex) => hex.slice(0, 5));
    assert.deepEqual(heads, ['02 06', '00 06', '01 06', '01 06', '03 03', '03 06']);
  });

  it("ends a write's retries before its unit's next write, but lets another unit's urgent one in", async () => {
    site.device(1, { afterMs: firstAfter(Infinity) });
    site.device(2);
    await site.start(NODES);
    const first = ask(write(1, 0, 1, { retries: 1 }));
    await site.run(50);
    await site.finish(first, ask(write(2, 0, 3, HIGH)), ask(write(1, 0, 2)));
    assert.deepEqual(site.sent(), ['01 06 00 00 00 01', '02 06 00 00 00 03', '01 06 00 00 00 01', '01 06 00 00 00 02']);
  });

  it('keeps one turn in five for low requests', async () => {
    site.device(1);
    site.device(2);
    await site.start(NODES);
    await site.finish(...times(12, () => ask(read(1, 0))), ...times(3, () => ask(read(2, 0, { priority: 'low' }))));
    assert.equal(
      site
        .requests()
        .map(({ unit }) => unit)
        .join(''),
      '111121111211112',
    );
  });

  it('never sends a request that has expired', async () => {
    site.device(1, { afterMs: () => 100 });
    await site.start(NODES);
    const asked = [read(1, 0, { expiresMs: 50 }), write(1, 0, 1, { expiresMs: 50 }), read(1, 0, { expiresMs: 200 })];
    const inputs = asked.map(ask);
    assert.deepEqual(await site.finish(...inputs), [[0], 'EXPIRED', [0]]);
    assert.ok(inputs[1].endedAt - inputs[1].at < 65);
  });

  it('counts the time before a request reaches the service towards its expiry', async () => {
    site.device(1);
    await site.start(NODES);
    const input = ask(write(1, 0, 1, { expiresMs: 50 }));
    site.host.clock.advanceTo(site.host.clock.now() + 60);
    assert.deepEqual([await site.finish(input), site.sent()], [['EXPIRED'], []]);
  });

  it('frees the place of a write whose owner ends between its read and its write', async () => {
    site.device(1);
    await site.start(NODES);
    const owner = new AbortController();
    const claim = site.red.nodes.get('uart').shared.acquire(owner.signal).claim(owner.signal);
    const job = new Job(claim, 1, true, { timeoutMs: 100, retries: 0 });
    const ran = job.run([{ pdu: Buffer.of(3, 0, 0, 0, 1) }], 'always');
    await site.run(50);
    await ran;
    owner.abort();
    job.end();
    assert.deepEqual(await site.finish(ask(write(1, 0, 5))), [[5]]);
  });

  for (const [unit, pauseMs, least, most] of [
    [2, 0, 200, 210],
    [2, 250, 250, 260],
    [1, 0, 700, 710],
  ]) {
    it(`sends an urgent write to unit ${unit} ${least} ms after a request to a silent unit 1, with a pause of ${pauseMs}`, async () => {
      site.device(2);
      await site.start(NODES, { guardMs: 500, pauseMs });
      const lost = ask(read(1, 0));
      await site.run(300, () => site.sent().length);
      await site.finish(lost, ask(write(unit, 0, 0, HIGH)));
      const [first, second] = site.requests();
      assert.ok(second.start - first.end >= least && second.start - first.end < most, `${second.start - first.end}`);
    });
  }

  describe('after a lost reply', () => {
    const longWrite = (value, more) => ({ fc: 16, unitid: 1, address: 1, value: [value], ...more });
    async function waitOf(lost, next) {
      await site.start(NODES, { guardMs: 10 });
      assert.deepEqual(await site.finish(ask(lost)), ['TIMEOUT']);
      const input = ask(next);
      const [result] = await site.finish(input);
      return { result, ms: site.requests()[1].start - input.at };
    }

    for (const [name, lost, next] of [
      ['a write to another register', write(1, 1, 7), write(1, 0, 7)],
      ['a write of another value', write(1, 1, 7), write(1, 1, 8)],
      ['a read of another size', read(1, 0), read(1, 5, { quantity: 2 })],
    ]) {
      it(`does not hold up ${name}`, async () => {
        site.device(1, { afterMs: firstAfter(Infinity) });
        const { result, ms } = await waitOf(lost, next);
        assert.ok(Array.isArray(result) && ms < 25, `${result} after ${ms} ms`);
      });
    }

    it('holds up a normal write whose confirmation would be the same', async () => {
      site.device(1, { afterMs: firstAfter(Infinity) });
      const { result, ms } = await waitOf(longWrite(7), longWrite(8));
      assert.deepEqual([result, ms > 1400], [[8], true]);
    });

    it('sends such a write at once if it is urgent, and reads it back', async () => {
      site.device(1, { afterMs: firstAfter(Infinity) });
      const { result, ms } = await waitOf(longWrite(7), longWrite(8, HIGH));
      assert.deepEqual([result, ms < 25, site.sent()[2]], [[8], true, '01 03 00 01 00 01']);
    });

    it('does not take the late confirmation for that of an urgent write which the device has missed', async () => {
      const delays = [240, Infinity];
      const { registers } = site.device(1, { afterMs: () => delays.shift() ?? 4 });
      const { result } = await waitOf(longWrite(7), longWrite(8, HIGH));
      assert.deepEqual([result, registers[1]], ['UNCERTAIN', 7]);
    });

    it('confirms an urgent write to a register that cannot be read by its retry', async () => {
      const delays = [Infinity];
      site.device(1, { writeOnly: true, afterMs: () => delays.shift() ?? 4 });
      assert.deepEqual((await waitOf(longWrite(7), longWrite(8, { ...HIGH, retries: 1 }))).result, [8]);
    });

    it('is not taken for the reply to another read after a deploy has opened the port anew', async () => {
      const delays = [560];
      site.device(1, { registers: [10, 11], afterMs: () => delays.shift() ?? 250 });
      const nodes = { asker: ['modbus', { timeoutMs: 300 }] };
      await site.start(nodes);
      assert.deepEqual(await site.finish(site.ask('asker', { unitid: 1, fc: 3, address: 0 })), ['TIMEOUT']);
      await site.deploy(nodes, { stopBits: 2 });
      assert.deepEqual(await site.finish(site.ask('asker', { unitid: 1, fc: 3, address: 1 })), [[11]]);
    });

    it('gives an urgent read its own value', async () => {
      const delays = [240, Infinity];
      site.device(1, { registers: [10, 11], afterMs: () => delays.shift() ?? 4 });
      const { result, ms } = await waitOf(read(1, 0), read(1, 1, HIGH));
      assert.deepEqual([result, ms < 25], [[11], true]);
    });
  });
});
