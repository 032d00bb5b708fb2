'use strict';
const assert = require('node:assert/strict');
const { running, WORD } = require('./rig');

/** From the start of a call at 10 MHz until its first data byte is fetched, and until it is stored. */
const TO_READ = 0.0158;
const TO_WRITE = 0.0166;

describe('simulated errata', () => {
  for (const [errataNs, offsetMs, hit] of [
    [2000, -0.0005, true],
    [2000, 0.0005, true],
    [2000, 0.0015, false],
    [0, 0, false],
  ]) {
    const when = `${offsetMs * 1000} µs from an update, with a window of ${errataNs} ns`;

    it(`E1 ${hit ? 'drops' : 'spares'} a byte written ${when}`, () => {
      const { spi, clock, wait, events, port } = running({ errataNs });
      spi('89 02, 80 01 02, 89 00');
      wait(WORD + offsetMs - TO_WRITE);
      spi('80 03');
      clock.advanceTo(100);
      assert.deepEqual([events('T').length, port().dropped], hit ? [2, 1] : [3, 0]);
    });

    it(`E2 ${hit ? 'doubles' : 'spares'} a byte read ${when}`, () => {
      const { chip, get, wait, drain, port } = running({ errataNs });
      chip.send(0, '01 02');
      wait(2 * WORD + offsetMs - TO_READ);
      assert.equal(get('00'), 1);
      wait(1);
      assert.deepEqual([drain(), port().duplicated], hit ? ['01 02', 1] : ['02', 0]);
    });
  }

  it('E1 spares a transmitter that is held', () => {
    const { spi, wait, port } = running({ errataNs: 2000 });
    spi('89 02, 80 01 02, 89 00, 89 02');
    wait(WORD - 0.03);
    spi(`80 ${'55'.repeat(100)}`);
    assert.deepEqual([port().txLevel, port().dropped], [101, 0]);
  });

  function tornLevel(seed, command) {
    const { spi, chip, get, wait } = running({ errataNs: 2000, seed });
    if (command === '11') spi(`89 02, 80 ${'55'.repeat(65)}, 89 00`);
    else chip.send(0, 'count=64');
    wait((command === '11' ? 1 : 64) * WORD - TO_READ);
    return get(command);
  }

  for (const [name, command] of [
    ['E3', '11'],
    ['E4', '12'],
  ]) {
    it(`${name} mixes the bits of 63 and 64, the same way for the same seed`, () => {
      const run = () => Array.from({ length: 20 }, (_, seed) => tornLevel(seed, command));
      const levels = run();
      assert.ok(levels.some((level) => level < 63) && levels.some((level) => level > 64), levels.join());
      assert.ok(levels.every((level) => level < 128));
      assert.deepEqual(run(), levels);
    });
  }
});
