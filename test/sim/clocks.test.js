'use strict';
const assert = require('node:assert/strict');
const { rig, running, near, WORD } = require('./rig');

describe('simulated clocks', () => {
  it('starts the crystal in 15 ms, and again only when the setting changes', () => {
    const { spi, get, wait, port } = rig();
    spi('9E 1A');
    wait(14.9);
    assert.deepEqual([get('08'), port().baud], [0, 0]);
    wait(0.1);
    spi('9E 1A');
    assert.deepEqual([get('08'), get('28'), port().baud], [0x20, 0x20, 230400]);
    spi('9A 84, 9E 16');
    assert.equal(get('08'), 0);
  });

  const rates = [
    ['the example of page 20', { clockSource: 'external', clockHz: 28.23e6 }, '9B 05 09 00', 189463],
    ['2x', {}, '9E 1A, 9B 10 01 00', 460800],
    ['a divisor whose low byte is 0', {}, '9E 1A, 9B 00 00 03', 300],
    ['the PLL and a fraction', {}, '9A 84, 9E 16, 9B 02 16 00', 249925],
    ['96 MHz and 4x', { clockHz: 4e6 }, '9A 84, 9E 16, 9B 20 01 00', 24e6],
  ];
  for (const [name, options, frames, baud] of rates) {
    it(`gives ${baud} baud from ${name}`, () => {
      const { spi, wait, port, chip } = rig(options);
      spi(frames);
      wait(16);
      near(port().baud, baud, 0.5);
      assert.deepEqual(chip.state().violations, {});
    });
  }

  it('has no ClkReady with an external clock, and no clock from the wrong source', () => {
    const { spi, get, wait, port } = rig({ clockSource: 'external' });
    assert.deepEqual([port().referenceHz, get('08')], [3686400, 0]);
    spi('9E 1A');
    wait(100);
    assert.equal(port().referenceHz, 0);
  });

  it('reports the clock and timer outputs as frequencies', () => {
    const { spi, chip, port } = running();
    spi('98 01, B8 02, 9F CE, 80 80, A3 0A 80, 9F CD, 9E 9A');
    assert.deepEqual(chip.state().gpioHz, [3686400, 0, 0, 0, 0, 9600 / (64 * 10), 0, 0]);
    assert.equal(port().rtsHz, 16 * 9600);
  });

  it('stops one UART in forced sleep, and the oscillator with both', () => {
    const { spi, get, wait, port } = running();
    spi('89 20, 80 41');
    assert.deepEqual([get('08'), port(0).baud, port(1).baud], [0x60, 0, 9600]);
    spi('A9 20, 89 00');
    wait(14);
    assert.deepEqual([port().referenceHz, port().sent], [0, 0]);
    wait(3);
    assert.deepEqual([get('08'), port().sent], [0xa0, 1]);
  });

  it('sleeps after 65536 idle words, and loses the word that wakes it', () => {
    const { spi, get, wait, chip, drain } = running();
    spi('89 40');
    wait(65535 * WORD);
    assert.equal(get('09'), 0x40);
    wait(2 * WORD);
    assert.deepEqual([get('09'), get('08') & 0x40], [0x60, 0x40]);
    chip.send(0, '41 42');
    wait(70000 * WORD);
    assert.deepEqual([get('09'), drain()], [0x40, '42']);
  });
});
