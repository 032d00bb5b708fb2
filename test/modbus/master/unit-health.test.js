'use strict';
const assert = require('node:assert/strict');
const { useSite } = require('../../simulation/site');
const { hex, show } = require('../wire');

const FOUR_READS = ['map', { fields: [0, 100, 200, 300].map((address) => ({ name: `at${address}`, address })) }];
const poll = (unitid, more) => ['modbus', { unitid, pollMs: 1000, timeoutMs: 200, ...more }];
const polls = (units, more) => Object.fromEntries(units.map((unit) => [`poll${unit}`, poll(unit, more)]));
const range = (from, count) => Array.from({ length: count }, (_, i) => from + i);

describe('units that do not answer', () => {
  const site = useSite();
  const startsOf = (unit) => site.requests().flatMap((request) => (request.unit === unit ? request.start : []));
  const gapsOf = (times) => times.slice(1).map((at, i) => Math.round((at - times[i]) / 1000));
  const outputs = (id) => site.red.did(id, 'send');

  it('cost one time-out each, so that a live unit gives all of its reads in the first round', async () => {
    site.device(31);
    await site.start({ map: FOUR_READS, ...polls(range(1, 31), { map: 'map', partial: true }) }, { guardMs: 10 });
    await site.run(10_000, () => outputs('poll31').length);
    assert.deepEqual(outputs('poll31')[0].payload, { at0: 0, at100: 0, at200: 0, at300: 0 });
    assert.deepEqual(
      site
        .requests()
        .slice(0, 34)
        .map(({ unit }) => unit),
      [...range(1, 30), 31, 31, 31, 31],
    );
    assert.equal(site.status('poll1'), 'yellow: unit 1: no reply');
    assert.deepEqual(outputs('poll1')[0].payload, { at0: null, at100: null, at200: null, at300: null });
  });

  it('are asked for another read at the next poll, and for all once one is answered', async () => {
    site.device(1, { afterMs: (request) => (request.readUInt16BE(2) < 200 ? Infinity : 4) });
    await site.start({ map: FOUR_READS, it: poll(1, { map: 'map', partial: true }) }, { lateMs: 0 });
    await site.run(20_000, () => outputs('it').length === 3);
    const addresses = site.sent().map((request) => hex(request).readUInt16BE(2));
    assert.deepEqual(addresses, [0, 100, 200, 300, 0, 100]);
    assert.deepEqual(outputs('it')[2].payload, { at0: null, at100: null, at200: 0, at300: 0 });
  });

  it('rest ever longer up to 30 s, however many nodes poll them, and are back for all at the first answer', async () => {
    await site.start({ a: poll(1), b: poll(1), c: poll(1) });
    await site.run(95_000);
    assert.deepEqual(gapsOf(startsOf(1).slice(2)), [2, 4, 8, 16, 30, 30]);
    site.device(1);
    await site.run(31_000, () => ['a', 'b', 'c'].some((id) => outputs(id).length));
    await site.run(2000);
    assert.ok(['a', 'b', 'c'].every((id) => outputs(id).length >= 2));
  });

  it('get a message at once, and their polls follow its answer', async () => {
    await site.start({ it: poll(1), other: ['modbus', {}] });
    await site.run(20_000);
    site.device(1);
    const input = site.ask('other', { fc: 6, address: 0, value: 7 });
    await site.run(200);
    assert.deepEqual([input.ends, outputs('it')[0].payload], [[undefined], [7]]);
  });

  it('rest the poll of an address that a live unit ignores, and no other', async () => {
    site.device(1, { afterMs: (request) => (request[3] === 9 ? Infinity : 4) });
    await site.start({ bad: poll(1, { address: 9, quantity: 2 }), good: poll(1) });
    await site.run(40_000);
    assert.ok(site.sent().filter((request) => request.includes('00 09')).length <= 6);
    assert.ok(outputs('good').length >= 40);
  });

  it("take a tenth of the line's time while a live unit is polled", async () => {
    site.device(40);
    await site.start({ ...polls(range(1, 30)), live: poll(40, { pollMs: 100 }) }, { guardMs: 0 });
    await site.run(40_000);
    const wasted = site.requests().filter(({ unit, start }) => unit !== 40 && start > 10_100).length * 204;
    assert.ok(wasted > 2500 && wasted <= 3000 + 204, `${wasted} ms of 30 s`);
  });

  describe('behind a gateway with deadMs', () => {
    const GATEWAY = ['gateway', { tcpPort: 1502, timeoutMs: 100, deadMs: 5000 }];
    /** Each read comes from a client of its own. Gives the answers' PDUs. */
    async function reads(...units) {
      const answers = units.map(() => undefined);
      units.forEach((unit, i) => {
        const client = site.network.connect(1502, (bytes) => ((answers[i] = show(bytes.subarray(7))), client.close()));
        client.write(hex(`00 01 00 00 00 06 0${unit} 03 00 00 00 01`));
      });
      await site.run(3000, () => answers.every(Boolean));
      return answers;
    }
    const [GONE, ZERO] = ['83 0B', '03 02 00 00'];

    it('rest after two time-outs, with the requests that wait for them, and are tried once in each period', async () => {
      site.device(2);
      await site.start({ gateway: GATEWAY });
      assert.deepEqual(await reads(1, 1, 1, 2), [GONE, GONE, GONE, ZERO]);
      assert.equal(startsOf(1).length, 2);
      await site.run(4000);
      assert.deepEqual([await reads(1), startsOf(1).length], [[GONE], 2]);
      await site.run(1000);
      assert.deepEqual([await reads(1, 1), startsOf(1).length], [[GONE, GONE], 3]);
      await site.run(5000);
      site.device(1);
      assert.deepEqual(await reads(1), [ZERO]);
      assert.deepEqual(await reads(1, 1), [ZERO, ZERO]);
    });

    it('are not dead once they have answered the flow', async () => {
      await site.start({ gateway: GATEWAY, it: ['modbus', {}] });
      await reads(1, 1);
      site.device(1);
      await site.finish(site.ask('it', { fc: 6, address: 1, value: 1 }));
      assert.deepEqual(await reads(1), [ZERO]);
    });
  });
});
