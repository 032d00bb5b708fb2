'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { compileTimer } = require('../../../dist/src/chip');
const { orThrow } = require('../../../dist/src/common');
const { refused, SEEDED } = require('../support');

const AT_9600 = { mode: 1, sixteenths: 384, actualBaud: 9600, error: 0 };

describe('compileTimer', () => {
  it("divides an open UART's rate by 64 times the count", () => {
    assert.deepEqual(orThrow(compileTimer(50, 3686400, AT_9600)), { count: 3, actualHz: 50, divisor: AT_9600 });
    assert.equal(orThrow(compileTimer(0.01, 3686400, AT_9600)).count, 15000);
  });

  it('is off at 0', () => {
    for (const divisor of [AT_9600, undefined]) assert.equal(orThrow(compileTimer(0, 3686400, divisor)).count, 0);
  });

  it('refuses a frequency between its steps, with the range and the two nearest', () => {
    refused(
      compileTimer(100, 3686400, AT_9600),
      'frequency',
      /9600 baud it gives 150 Hz/,
      /0\.004578 Hz/,
      /75 Hz or 150 Hz/,
    );
    refused(compileTimer(5000, 3686400, undefined), 'frequency', /to 3\.6 kHz/);
  });

  it('warns when it is over 1% off, and outside 1x mode', () => {
    assert.match(compileTimer(76, 3686400, AT_9600).warnings[0].message, /75 Hz, 1\.32% off/);
    assert.match(
      compileTimer(3600, 3686400, { mode: 2, sixteenths: 16, actualBaud: 460800, error: 0 }).warnings[0].message,
      /2x/,
    );
  });

  it('chooses a divisor of its own for a UART that is not open', () => {
    fc.assert(
      fc.property(fc.integer({ min: -500, max: 200 }), (exponent) => {
        const frequency = 10 ** (exponent / 100);
        const { count, actualHz, divisor } = orThrow(compileTimer(frequency, 3686400, undefined));
        assert.ok(divisor.mode === 1 && count >= 1 && count <= 32767 && divisor.sixteenths <= 0xfffff);
        assert.equal(actualHz, 3686400 / ((divisor.sixteenths / 16) * 1024 * count));
        assert.ok(Math.abs(actualHz / frequency - 1) < 0.0025);
      }),
      SEEDED,
    );
  });
});
