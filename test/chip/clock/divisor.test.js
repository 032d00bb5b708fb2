'use strict';
const assert = require('node:assert/strict');
const { checkRate, nearestDivisor, solveClock } = require('../../../dist/src/chip');
const { orThrow } = require('../../../dist/src/common');
const { chip, refused } = require('../support');

const rate = (baud, irda = 'off') => ({ baud, irda });

describe('nearestDivisor', () => {
  for (const [referenceHz, baud, mode, div, fract, actual] of [
    [3686400, 9600, 1, 24, 0, 9600],
    [3686400, 100000, 1, 2, 5, 99632],
    [3686400, 460800, 2, 1, 0, 460800],
    [3686400, 921600, 4, 1, 0, 921600],
    [3686400, 115200, 1, 2, 0, 115200],
    [3686400, 77000, 1, 3, 0, 76800],
    [88473600, 250000, 1, 22, 2, 249925],
    [96e6, 24e6, 4, 1, 0, 24e6],
    // 1x would be 0.28% slow; 2x has N = 297.
    [28230000, 190000, 2, 18, 9, 190101],
    // DIV = 0x0300 would need DIVLSB = 0.
    [3686400, 300, 1, 0x2ff, 15, 300],
  ]) {
    it(`makes ${baud} baud from ${referenceHz} Hz with ${div} + ${fract}/16 in ${mode}x`, () => {
      const divisor = nearestDivisor(referenceHz, rate(baud));
      assert.deepEqual(
        [divisor.mode, divisor.sixteenths, Math.round(divisor.actualBaud)],
        [mode, 16 * div + fract, actual],
      );
      assert.equal(divisor.error, divisor.actualBaud / baud - 1);
    });
  }

  it("keeps IrDA in 1x, where it gives the datasheet's example", () => {
    const { mode, sixteenths } = nearestDivisor(28230000, rate(190000, 'sir'));
    assert.deepEqual([mode, sixteenths], [1, 16 * 9 + 5]);
  });

  it('stops at both ends of the divisor', () => {
    assert.equal(nearestDivisor(96e6, rate(1)).sixteenths, 0xfffff);
    assert.equal(nearestDivisor(1e6, rate(24e6)).actualBaud, 250000);
  });
});

describe('checkRate', () => {
  const check = (raw, wanted) => checkRate(chip(raw), solveClock(chip(raw), [wanted]).referenceHz, wanted);
  const NO_PLL = { pll: 'off' };

  it('is silent up to 1%, warns up to 2%, and refuses beyond', () => {
    assert.deepEqual(check(NO_PLL, rate(930000)).warnings, []);
    assert.match(check(NO_PLL, rate(935000)).warnings[0].message, /935000 baud runs at 921600 baud, 1\.43% slow/);
    refused(check(NO_PLL, rate(941000)), 'baud', /921600/);
  });

  it('refuses 2 Mbaud from a bare 3.6864 MHz, with the nearest rate and the way to it', () => {
    refused(check(NO_PLL, rate(2e6)), 'baud', /2000000 baud/, /nearest is 921600/, /pll to auto.*3\.6864 MHz crystal/);
  });

  it('says so when only the shared clock is in the way', () => {
    refused(checkRate(chip(), 3686400, rate(2e6)), 'baud', /nearest is 921600/, /shared/);
  });

  it('names a crystal that does reach the rate', () => {
    for (const baud of [24e6, 23e6, 1]) {
      const { message } = refused(check({}, rate(baud)), 'baud');
      const clockHz = /fit a ([\d.]+ MHz) crystal/.exec(message)[1];
      assert.ok(Math.abs(orThrow(check({ clockHz }, rate(baud))).error) <= 0.01, message);
    }
  });

  it('refuses IrDA at a rate that needs 2x, naming both', () => {
    refused(check(NO_PLL, rate(460800, 'sir')), 'baud', /IrDA/, /460800 baud/, /2x/);
    assert.equal(orThrow(check({}, rate(460800, 'sir'))).mode, 1);
    refused(check({}, rate(12e6, 'mir')), 'baud', /IrDA/, /no clock/);
  });
});
