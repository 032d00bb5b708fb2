'use strict';
const assert = require('node:assert/strict');
const { CACHE_SIZE, ReadCache } = require('../../../dist/src/modbus/master/service/read-cache');
const { hex } = require('../wire');
const { frame, holds, readOf, rule } = require('../../support/rtu');
const { rtuLine } = require('./rtu-line');

const CACHED = { cacheMs: 1000 };
const [OLD, NEW] = ['03 02 00 01', '03 02 00 02'];

describe('the cache of Modbus reads', () => {
  it('puts one request on the line in each period, for 32 who ask', () => {
    const { world, ask, finish, sent } = rtuLine({}, [holds(1, 0, 1)]);
    const all = () =>
      assert.deepEqual(finish(...Array.from({ length: 32 }, () => ask(readOf(1, 0), CACHED))), Array(32).fill(OLD));
    for (const [waitMs, requests] of [
      [0, 1],
      [900, 1],
      [150, 2],
    ]) {
      world.run(waitMs);
      all();
      assert.equal(sent().length, requests);
    }
  });

  const write = frame('01 06 00 00 00 02');
  const WRITERS = {
    'a write': ({ ask }) => ask(write),
    'a broadcast': ({ ask }) => ask(frame('00 06 00 00 00 02')),
    'an unknown function code': ({ ask }) => ask(frame('01 42')),
    'a raw client': ({ raw }) => raw(write),
    'an out node': ({ world, port }) => world.call(port, 'write', { bytes: hex('41') }),
    'a request node': ({ world, port }) => world.call(port, 'request', { bytes: hex(write) }, { count: 8 }),
  };
  for (const [name, writer] of Object.entries(WRITERS)) {
    it(`gives no value from before ${name}, even one that was still under way`, () => {
      const line = rtuLine({}, [holds(1, 0, 1, { times: 1 }), holds(1, 0, 2), rule(write, write)]);
      const before = line.ask(readOf(1, 0), CACHED);
      writer(line);
      assert.deepEqual(line.finish(before), [OLD]);
      assert.deepEqual(line.finish(line.ask(readOf(1, 0), CACHED)), [NEW]);
      writer(line);
      line.finish(line.ask(readOf(1, 0), CACHED));
      assert.equal(line.sent().filter((request) => request === readOf(1, 0)).length, 3);
    });
  }

  it('keeps the entries of other units, and no exception', () => {
    const { ask, finish, sent } = rtuLine({}, [
      holds(2, 0, 1),
      rule(write, write),
      rule(readOf(2, 9), frame('02 83 02')),
    ]);
    for (const request of [readOf(2, 0), readOf(2, 9), write, readOf(2, 0), readOf(2, 9)]) finish(ask(request, CACHED));
    assert.deepEqual(sent(), [readOf(2, 0), readOf(2, 9), write, readOf(2, 9)]);
  });

  it('holds 1024 replies, and drops the oldest', () => {
    const cache = new ReadCache();
    const pduOf = (address) => Buffer.of(3, address >> 8, address & 0xff, 0, 1);
    for (let at = 0; at <= CACHE_SIZE; at++) cache.keeper(1)(pduOf(at), hex(OLD), 1);
    assert.deepEqual(
      [0, 1, 1024].map((at) => cache.find(1, pduOf(at), 0) !== undefined),
      [false, true, true],
    );
  });
});

describe('a Modbus request with waitMs', () => {
  it('fails in time and is never sent, while one that is on the line may finish', () => {
    const { world, ask, finish, sent } = rtuLine({}, [holds(1, 0, 1, { afterMs: 400 }), holds(1, 1, 2)]);
    const from = world.clock.now();
    const calls = [ask(readOf(1, 0), { timeoutMs: 500, waitMs: 100 }), ask(readOf(1, 1), { waitMs: 100 })];
    assert.deepEqual(finish(...calls), [OLD, 'BUSY']);
    assert.ok(Math.abs(calls[1].answers[0].at - from - 100) < 5);
    world.run(500);
    assert.deepEqual(sent(), [readOf(1, 0)]);
  });
});
