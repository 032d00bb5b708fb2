'use strict';
const assert = require('node:assert/strict');
const { counting } = require('../support/flows');
const { Lines } = require('./lines');

describe('a bus that slows down after the start', () => {
  /** The longest gap, in characters, in each of five frames that write 123 registers. */
  function gapsOn(options, line, wordMs) {
    const lines = new Lines(options, line);
    lines.chip.slow(2);
    return Array.from({ length: 5 }, () => {
      const from = lines.clock.now();
      let ended = false;
      lines.uarts[0].transmitter.send({ bytes: counting(255), confirmed: true, done: () => (ended = true) });
      while (!ended) lines.run(5);
      lines.run(50);
      const ends = lines.chip.log().filter(({ kind, at }) => kind === 'T' && at > from);
      assert.equal(ends.length, 255);
      return Math.max(...ends.slice(1).map(({ at }, i) => (at - ends[i].at) / wordMs - 1));
    });
  }

  for (const bus of [{ kind: 'i2c' }, { kind: 'spi', speed: 300_000 }]) {
    it(`leaves no gap over 1.5 characters by the fourth try on ${bus.kind}`, () => {
      const gaps = gapsOn({ bus }, { baud: 19200, parity: 'even' }, 11 / 19.2);
      assert(gaps[0] > 1.5, 'the slow bus made no gap');
      assert(Math.max(gaps[3], gaps[4]) <= 1.5, String(gaps));
    });
  }

  it('is found on an idle line, and so is its recovery', () => {
    const lines = new Lines({ bus: { kind: 'i2c' } }, { baud: 19200 });
    const khz = () => Math.round(9 / lines.driver.byteMs / 20) * 20;
    lines.chip.slow(2);
    lines.run(2000);
    assert.equal(khz(), 200);
    lines.chip.slow(1);
    lines.run(11_000);
    assert.equal(khz(), 400);
  });
});

describe('a stream on a host that is late', () => {
  const LINE = { baud: 115200 };
  const callsPerKib = (lines, length) => {
    const before = lines.chip.state().bus.calls;
    for (const { bytes } of lines.receive(counting(length), counting(length)))
      assert.deepEqual(bytes, counting(length));
    return ((lines.chip.state().bus.calls - before) * 1024) / (2 * length);
  };

  it('is read so early that a stall of 8.5 ms loses nothing, within 52 calls for each KiB', () => {
    let [steps, lateMs] = [0, 3];
    const lines = new Lines({ bus: { kind: 'spi' }, lateness: () => (++steps % 7 ? 0 : lateMs) }, LINE, LINE);
    lines.clock.at(lines.clock.now() + 100, () => (lateMs = 8.5));
    assert(callsPerKib(lines, 10_000) <= 52);
  });

  it('is read seldom again once the host has long been prompt', () => {
    let lateMs = 3;
    const lines = new Lines({ bus: { kind: 'spi' }, lateness: () => lateMs }, LINE, LINE);
    lines.run(1000);
    lateMs = 0;
    assert(callsPerKib(lines, 10_000) > 35);
    lines.run(30_000);
    assert(callsPerKib(lines, 10_000) < 22);
  });
});

describe('the marks of a stream', () => {
  it('are none for special characters on a slow bus', () => {
    const lines = new Lines({ bus: { kind: 'i2c' }, i2cHz: 100_000 }, { baud: 19200, special: '0x0A' });
    const [{ bytes, marks }] = lines.receive(counting(2000));
    assert.deepEqual([bytes, marks], [counting(2000), []]);
  });

  for (const alt of [false, true]) {
    it(`place each break of DMX exactly${alt ? ", on the datasheet's other reading" : ''}`, () => {
      const lines = new Lines({ bus: { kind: 'spi' }, alt }, { baud: 250_000, stopBits: 2, exactErrors: true });
      lines.chip.send(0, `break 00 ${'0000ff00'.repeat(50)} `.repeat(6) + 'break');
      lines.run(200);
      const { bytes, marks } = lines.received(0);
      assert.equal(bytes.length, 6 * 202 + 1);
      assert.deepEqual(
        marks,
        [0, 1, 2, 3, 4, 5, 6].map((i) => ({ from: 202 * i, to: 202 * i + 1, error: 'break' })),
      );
    });
  }
});
