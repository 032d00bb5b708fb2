'use strict';
const assert = require('node:assert/strict');
const { hex, show } = require('../wire');
const { frame, holds, readOf, rule } = require('../../support/rtu');
const { rtuLine } = require('./rtu-line');

const messageOf = (call) => call.answers[0].error.message;

describe('Modbus devices that bend the standard', () => {
  it('get pauseMs of quiet before each request, whoever asks', () => {
    const { world, port, ask, raw, finish, frames } = rtuLine(
      { pauseMs: 60 },
      [0, 10, 20].map((at) => holds(1, at, 1)),
    );
    const plain = () => world.call(port, 'request', { bytes: hex(readOf(1, 0)) }, { count: 7 });
    const calls = [ask(readOf(1, 0)), raw(readOf(1, 10)), raw(readOf(1, 20)), plain(), ask(readOf(1, 20))];
    finish(calls.at(-1));
    const line = frames();
    assert.equal(line.map(({ kind }) => kind).join(''), 'TR'.repeat(5));
    for (let i = 2; i < line.length; i += 2) {
      const pauseMs = line[i].start - line[i - 1].end;
      assert.ok(pauseMs >= 60 && pauseMs < 70, `${pauseMs} ms before frame ${i}`);
    }
  });

  it('are told of pauseMs when they answer only after a rest', () => {
    const { world, ask, finish } = rtuLine({}, [holds(1, 0, 1)]);
    world.run(500);
    const calls = [ask(readOf(1, 0)), ask(readOf(1, 10))];
    finish(...calls);
    assert.match(messageOf(calls[1]), /only after a longer rest.*pauseMs/);
  });

  it('may answer from another unit, which is named, or taken with anyUnit', () => {
    const [move, catchAll] = ['01 06 01 00 00 09 48 30', 'FF 03 01 00 00 01 90 28'];
    const { ask, finish } = rtuLine({}, [
      rule(move, '09 06 01 00 00 09 49 78'),
      rule(catchAll, '09 03 02 00 09 99 83'),
    ]);
    const calls = [ask(move), ask(move, { anyUnit: true }), ask(catchAll, { anyUnit: true })];
    assert.deepEqual(finish(...calls), ['TIMEOUT', '06 01 00 00 09', '03 02 00 09']);
    assert.match(messageOf(calls[0]), /from unit 9.*anyUnit/);
    assert.doesNotMatch(messageOf(calls[0]), /wiring|termination/);
    assert.equal(calls[2].answers[0].value.unit, 9);
  });

  it('may answer function 8 at any length', () => {
    const request = frame('01 08 00 15 00 03');
    for (const data of ['', '00 03', '00 03 00', '00 03 01 02 03 04 05 06', '55 '.repeat(250).trim()]) {
      const pdu = `08 00 15 ${data}`.trim();
      const { ask, finish } = rtuLine({}, [rule(request, frame(`01 ${pdu}`))]);
      assert.deepEqual(finish(ask(request)), [pdu]);
    }
  });

  it('may each have a rate of their own, which the client never sees as the port’s', () => {
    const { world, ask, finish } = rtuLine({}, [holds(1, 0, 1), holds(2, 0, 2)]);
    const format = { baud: 19200, parity: 'even' };
    const told = world.notices.length;
    for (let round = 0; round < 3; round++) {
      const calls = [ask(readOf(1, 0)), ask(readOf(2, 0), { format })];
      world.chip.far(0, 9600, '8N1');
      assert.deepEqual(finish(calls[0]), ['03 02 00 01']);
      world.chip.far(0, 19200, '8E1');
      assert.deepEqual(finish(calls[1]), ['03 02 00 02']);
    }
    world.run(50);
    assert.equal(Math.round(world.chip.state().ports[0].baud), 9600);
    assert.deepEqual(world.notices.slice(told), []);
  });

  it('are not sent a request whose own rate cannot be had', () => {
    const { ask, finish, sent } = rtuLine({}, [holds(1, 0, 1)]);
    const outcomes = finish(ask(readOf(2, 0), { format: { baud: 23e6 } }), ask(readOf(1, 0)));
    assert.deepEqual([outcomes[1], sent()], ['03 02 00 01', [readOf(1, 0)]]);
  });
});

describe('the echo of a Modbus write', () => {
  const write = frame('01 06 00 01 00 07');

  for (const lateMs of [0, 3, 12, 40, 300]) {
    const options = () => {
      let wakeUps = 0;
      return { lateness: () => (++wakeUps % 2 ? lateMs : 0) };
    };

    it(`is no confirmation, with a host that is ${lateMs} ms late`, () => {
      const { world, ask, finish } = rtuLine({ echoSuppression: false, loopback: true }, [], options());
      world.run(20 * lateMs);
      const calls = [ask(write), ask(write)];
      assert.deepEqual(finish(...calls), ['CRC', 'CRC']);
      assert.match(messageOf(calls[0]), /heard back.*echoSuppression/);
    });

    it(`is not suspected of a true confirmation, with a host that is ${lateMs} ms late`, () => {
      const rules = [rule(write, write), holds(1, 1, 7)];
      const { ask, finish, sent } = rtuLine({ rs485: false }, rules, { ...options(), wiring: 'open' });
      assert.deepEqual(finish(ask(write), ask(write)), ['06 00 01 00 07', '06 00 01 00 07']);
      assert.equal(sent().filter((request) => request === write).length, 2);
    });
  }
});

describe('bytes that the chip doubles in a Modbus reply', () => {
  it('are mended in 27 of 30 long reads, and no read is wrong', () => {
    const request = frame('01 03 00 00 00 7D');
    const pdu = `03 FA ${show(Array.from({ length: 250 }, (_, i) => (i % 2 ? i * 37 : i >> 4) & 0xff))}`;
    const { ask, finish } = rtuLine({ baud: 115200 }, [rule(request, frame(`01 ${pdu}`))], { errataNs: 2000 });
    const outcomes = finish(...Array.from({ length: 30 }, () => ask(request)));
    assert.deepEqual(
      outcomes.filter((outcome) => ![pdu, 'CRC', 'TIMEOUT'].includes(outcome)),
      [],
    );
    assert.ok(
      outcomes.filter((outcome) => outcome === pdu).length >= 27,
      outcomes.map((text) => text.slice(0, 5)).join(),
    );
  });

  it('are mended unmarked too, in the head of the frame as in its data', () => {
    const reply = frame('01 03 02 12 34').split(' ');
    reply.forEach((byte, at) => {
      const { ask, finish } = rtuLine({}, [rule(readOf(1, 0), reply.toSpliced(at, 0, byte).join(' '))]);
      assert.deepEqual(finish(ask(readOf(1, 0))), ['03 02 12 34'], `byte ${at}`);
    });
  });
});
