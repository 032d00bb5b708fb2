'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { frame, holds, readOf, rule, word } = require('../../support/rtu');
const { rtuLine } = require('./rtu-line');

const valueOf = (address) => `03 02 ${word(address)}`;

describe('a late Modbus reply', () => {
  const slowOnce = (ms) => {
    let left = 1;
    return (address) => (address === 100 && left-- > 0 ? ms : 5);
  };
  const CASES = {
    'with a retry, of a device that is always slow': [
      { timeoutMs: 350, retries: 1 },
      () => (a) => (a === 100 ? 500 : 5),
    ],
    'with the default times and a retry': [{ timeoutMs: 1000, retries: 1 }, () => slowOnce(1200)],
    'with no retries': [{ timeoutMs: 1000 }, () => slowOnce(1200)],
  };
  for (const [name, [options, delays]] of Object.entries(CASES)) {
    it(`does not shift the values after it, ${name}`, () => {
      const { ask, finish, device } = rtuLine();
      device(1, delays());
      for (let round = 0; round < 3; round++) {
        assert.ok([valueOf(100), 'TIMEOUT'].includes(finish(ask(readOf(1, 100), options))[0]));
        assert.deepEqual(finish(ask(readOf(1, 200), options)), [valueOf(200)]);
      }
    });
  }

  it('is never taken for another request, whatever is late, lost or queued', () => {
    const request = fc.record({
      unit: fc.constantFrom(1, 2),
      address: fc.nat(3),
      retries: fc.nat(1),
      at: fc.nat(3000),
    });
    const delay = fc.oneof(fc.constant(5), fc.integer({ min: 5, max: 1400 }), fc.constant(Infinity));
    const property = fc.property(fc.array(request, { minLength: 3 }), fc.array(delay), (requests, delays) => {
      const { world, ask, finish, device } = rtuLine({ baud: 19200 });
      const left = [...delays];
      for (const unit of [1, 2]) device(unit, () => left.shift() ?? 5);
      const calls = [];
      requests.forEach(({ unit, address, retries, at }, i) =>
        world.clientAt(100 + at, () => (calls[i] = ask(readOf(unit, address), { retries }))),
      );
      world.run(3200);
      finish(...calls).forEach((outcome, i) => {
        assert.ok([valueOf(requests[i].address), 'TIMEOUT', 'CRC'].includes(outcome), `request ${i} got ${outcome}`);
      });
    });
    fc.assert(property, { seed: 43, numRuns: Number(process.env.RUNS ?? 25) });
  });

  it('lets other units pass a request that must wait, and keeps the order of that unit', () => {
    const write = frame('01 06 00 01 00 07');
    const broadcast = frame('00 06 00 01 00 08');
    const { ask, finish, sent } = rtuLine({}, [holds(1, 1, 1), rule(write, write), holds(3, 0, 30)]);
    const calls = [readOf(1, 0), readOf(1, 1), write, readOf(3, 0), broadcast].map((request) => ask(request));
    assert.deepEqual(finish(...calls), ['TIMEOUT', valueOf(1), '06 00 01 00 07', valueOf(30), '']);
    assert.deepEqual(sent(), [readOf(1, 0), readOf(3, 0), readOf(1, 1), write, broadcast]);
    assert.ok(calls[3].answers[0].at - calls[0].answers[0].at < 150);
  });

  it('does not let a dead unit hold up the others, and serves it again when it is back', () => {
    const rules = [holds(1, 0, 10), holds(3, 0, 30)];
    const { world, ask, finish } = rtuLine({}, rules);
    const round = () => finish(...[1, 2, 3].map((unit) => ask(readOf(unit, 0))));
    for (let i = 0; i < 10; i++) {
      const from = world.clock.now();
      assert.deepEqual(round(), [valueOf(10), 'TIMEOUT', valueOf(30)]);
      assert.ok(world.clock.now() - from < 600);
    }
    world.chip.answer(0, [...rules, holds(2, 0, 20)]);
    assert.deepEqual(round(), [10, 20, 30].map(valueOf));
  });

  it('is not awaited with lateMs 0', () => {
    const { ask, finish } = rtuLine({ lateMs: 0 }, [holds(1, 1, 1)]);
    const calls = [ask(readOf(1, 0)), ask(readOf(1, 1))];
    assert.deepEqual(finish(...calls), ['TIMEOUT', valueOf(1)]);
    assert.ok(calls[1].answers[0].at - calls[0].answers[0].at < 150);
  });
});
