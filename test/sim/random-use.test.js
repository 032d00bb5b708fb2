'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { running, hex } = require('./rig');

const byte = fc.integer({ min: 0, max: 255 });
const uart = fc.constantFrom(0, 1);
const write = (addresses, values) =>
  fc
    .tuple(uart, fc.constantFrom(...addresses), values)
    .map(([index, address, value]) => ['spi', hex([0x80 | (index << 5) | address, value])]);

const step = fc.oneof(
  write([0x09, 0x0b, 0x0c, 0x0d, 0x0e, 0x0f, 0x13, 0x1b, 0x1c], byte),
  // MODE2 without its reset bit, which would end most runs early.
  write(
    [0x0a],
    byte.map((value) => value & 0xfe),
  ),
  fc.uint8Array({ minLength: 1, maxLength: 8 }).map((frame) => ['spi', hex(frame)]),
  fc.constantFrom('80', 'A0', '00', '20').map((command) => ['spi', command + '13 11 00 55'.repeat(10)]),
  fc.tuple(uart, fc.constantFrom('count=140', 'break', 'f=00 a=00 p=13')).map((args) => ['send', ...args]),
  fc.tuple(uart, fc.constantFrom(0, 300, 9900, 1e6)).map((args) => ['far', ...args]),
  fc.tuple(uart, fc.constantFrom('stop', 'go')).map((args) => ['cts', ...args]),
  fc.constantFrom(0.3, 5, 200).map((ms) => ['wait', ms]),
);

function play(options, steps) {
  const r = running(options);
  for (const [verb, ...args] of steps) {
    if (verb in r.chip && verb !== 'spi') r.chip[verb](...args);
    else r[verb](...args);
  }
  return r;
}

describe('simulated chip under random use', function () {
  this.timeout(60_000);

  it('repeats itself for a seed, and works again after a reset', () => {
    const options = fc.record({
      wiring: fc.constantFrom('cross', 'loopback', 'open', 'rs485'),
      alt: fc.boolean(),
      errataNs: fc.constantFrom(0, 2000),
      seed: fc.nat(),
    });
    const property = fc.property(options, fc.array(step, { minLength: 20, maxLength: 80 }), (chosen, steps) => {
      const [r, again] = [play(chosen, steps), play(chosen, steps)];
      assert.deepEqual([r.chip.state(), r.chip.log()], [again.chip.state(), again.chip.log()]);

      r.chip.power('off');
      r.wait(1e9);
      assert.equal(r.clock.nextEventAt(), Infinity);
      r.chip.power('on');
      r.chip.far(0, 0);
      r.wait(1);
      r.spi('9E 1A, 9C 18, 8B 03');
      r.wait(16);
      r.chip.send(0, '41 42');
      r.wait(3);
      assert.equal(r.drain(), '41 42');
    });
    fc.assert(property, { seed: 3109, numRuns: 100 });
  });
});
