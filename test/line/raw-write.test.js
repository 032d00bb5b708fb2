'use strict';
const assert = require('node:assert/strict');
const { hex } = require('../modbus/wire');
const { holds, readOf, rule } = require('../support/rtu');
const { rtuLine } = require('../modbus/master/rtu-line');

const SLOW = { afterMs: 30 };
const RULES = [holds(1, 0, 0x1111, SLOW), holds(1, 1, 0x2222, SLOW)];
const talk = (frames) => frames().map(({ kind, hex }) => `${kind} ${hex}`);

describe('a raw write beside requests', () => {
  const BOTH = [
    'T 01 03 00 00 00 01 84 0A',
    'R 01 03 02 11 11 74 18',
    'T 01 03 00 01 00 01 D5 CA',
    'R 01 03 02 22 22 20 FD',
  ];

  it('holds the line until its Modbus reply has come, and no longer', () => {
    const { raw, ask, finish, frames } = rtuLine({}, RULES);
    assert.deepEqual(finish(raw(readOf(1, 0)), ask(readOf(1, 1))), ['sent', '03 02 22 22']);
    assert.deepEqual(talk(frames), BOTH);
    assert.ok(frames()[2].start - frames()[1].end < 10);
  });

  it('sends the rest of a request that TCP has cut ahead of those who wait', () => {
    const { raw, ask, finish, frames } = rtuLine({}, RULES);
    assert.deepEqual(finish(raw('01 03 00'), ask(readOf(1, 1)), raw('00 00 01 84 0A'))[1], '03 02 22 22');
    assert.deepEqual(talk(frames), BOTH);
  });

  it('holds it against a request node until a reply of another protocol has ended', () => {
    const rules = [rule('41 0A', '61 gap=40000 61 0A', SLOW), rule('42 0A', '62 0A')];
    const { world, port, raw, frames } = rtuLine({ rs485: false }, rules, { wiring: 'open' });
    raw('41 0A');
    const { answers } = world.call(port, 'request', { bytes: hex('42 0A') }, {});
    world.run(2000, () => answers.length);
    assert.equal(answers[0].value.frame.bytes.toString(), 'b\n');
    assert.deepEqual(talk(frames), ['T 41 0A', 'R 61', 'R 61 0A', 'T 42 0A', 'R 62 0A']);
  });

  it('waits for the reply to a request node, also on a full-duplex line', () => {
    const { world, port, raw, finish, frames } = rtuLine({ rs485: false }, [rule('42 0A', '62 0A', SLOW)], {
      wiring: 'open',
    });
    world.call(port, 'request', { bytes: hex('42 0A') }, {});
    world.run(10);
    finish(raw('41 0A'));
    assert.deepEqual(talk(frames), ['T 42 0A', 'R 62 0A', 'T 41 0A']);
  });

  it('lets go after holdMs, and its late reply is not the next request’s', () => {
    const { raw, ask, finish, device } = rtuLine();
    device(1, (address) => (address === 7 ? 600 : 5));
    assert.deepEqual(finish(raw(readOf(1, 7), 200), ask(readOf(1, 1), { timeoutMs: 1000 })), ['sent', '03 02 00 01']);
  });

  it('does not keep requests waiting for ever with an endless stream', () => {
    const { world, raw, ask, finish } = rtuLine({}, RULES);
    for (let at = 0; at < 5000; at += 20) world.clientAt(world.clock.now() + at, () => raw('55', 200));
    world.run(30);
    const call = ask(readOf(1, 1));
    assert.deepEqual(finish(call), ['03 02 22 22']);
    assert.ok(call.answers[0].at < 1000);
  });

  it('does not slow a stream where nobody else asks', () => {
    const { raw, finish, frames } = rtuLine();
    finish(...Array.from({ length: 20 }, () => raw('55 AA')));
    assert.equal(frames().length, 1);
  });
});
