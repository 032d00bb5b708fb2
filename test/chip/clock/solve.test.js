'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { nearestDivisor, solveClock } = require('../../../dist/src/chip');
const { SEEDED } = require('../support');

/** The datasheet's table: factor, then the ranges of input and output in kHz. */
const PLL = [
  [6, 500, 800, 3000, 4800],
  [48, 850, 1200, 40800, 56000],
  [96, 425, 1000, 40800, 96000],
  [144, 390, 667, 56000, 96000],
];

/** What a value of PLLConfig makes of a clock, if it is allowed. */
function referenceOf(clockHz, pllConfig) {
  if (pllConfig === undefined) return clockHz;
  const [factor, inLow, inHigh, outLow, outHigh] = PLL[pllConfig >> 6];
  const [input, output] = [clockHz / (pllConfig & 63), (clockHz * factor) / (pllConfig & 63)];
  return input >= inLow * 1e3 && input <= inHigh * 1e3 && output >= outLow * 1e3 && output <= outHigh * 1e3
    ? output
    : undefined;
}

function leastError(referenceHz, baud) {
  let least = Infinity;
  for (const mode of [1, 2, 4]) {
    const near = Math.min(Math.max(Math.round((referenceHz * mode) / baud), 16), 0xfffff);
    for (let n = Math.max(near - 20, 16); n <= Math.min(near + 20, 0xfffff); n++) {
      if ((n >> 4) % 256 !== 0) least = Math.min(least, Math.abs((referenceHz * mode) / n / baud - 1));
    }
  }
  return least;
}

/** The least worst error over every value of PLLConfig, and none. */
function bruteForce(clockHz, bauds) {
  const references = [undefined, ...Array(256).keys()].flatMap((value) => referenceOf(clockHz, value) ?? []);
  return Math.min(...references.map((hz) => Math.max(...bauds.map((baud) => leastError(hz, baud)))));
}

function solve(clockHz, bauds, pll = 'auto') {
  const rates = bauds.map((baud) => ({ baud, irda: 'off' }));
  const plan = solveClock({ clockHz, pll }, rates);
  const divisors = rates.map((rate) => nearestDivisor(plan.referenceHz, rate));
  return { ...plan, divisors, worst: Math.max(...divisors.map(({ error }) => Math.abs(error))) };
}

const STANDARD = [
  50, 110, 300, 1200, 9600, 14400, 31250, 57600, 74880, 100000, 115200, 250000, 460800, 5e5, 921600, 1e6, 1.5e6, 2e6,
  3e6, 4e6, 6e6, 12e6,
];

describe('solveClock', () => {
  it('bypasses the PLL with no rates, with rates that do not need it, and when told to', () => {
    for (const plan of [
      solve(3686400, []),
      solve(3686400, [9600, 921600]),
      solve(3686400, [31250]),
      solve(3686400, [3e6], 'off'),
    ]) {
      assert.deepEqual([plan.referenceHz, plan.pllConfig], [3686400, undefined]);
    }
  });

  it('reaches 12 Mbaud from 3.6864 MHz to 0.54%', () => {
    assert.equal((solve(3686400, [12e6]).worst * 100).toFixed(2), '0.54');
  });

  it('prefers 1x mode among the settings that are good enough', () => {
    assert.equal(solve(3686400, [1.5e6]).divisors[0].mode, 1);
  });

  it('uses 96 MHz only when nothing else serves', () => {
    assert.equal(solve(4e6, [24e6]).referenceHz, 96e6);
    assert.ok(solve(4e6, [3e6]).referenceHz < 96e6);
  });

  it('serves one of two rates that no clock serves together', () => {
    const errors = solve(4e6, [24e6, 50]).divisors.map(({ error }) => Math.abs(error));
    assert.ok(Math.min(...errors) <= 0.001);
  });

  it('is within 0.1% or else the best there is, for every standard rate from the usual crystals', () => {
    for (const clockHz of [1843200, 3686400, 4e6]) {
      for (const baud of STANDARD) {
        assert.ok(
          solve(clockHz, [baud]).worst <= Math.max(0.001, bruteForce(clockHz, [baud])) + 1e-9,
          `${baud} from ${clockHz}`,
        );
      }
    }
  });

  it('matches brute force for any clock and any two rates, with a setting that the datasheet allows', () => {
    const baud = fc.oneof(
      fc.constantFrom(...STANDARD),
      fc.integer({ min: 200, max: 72 * 1000 }),
      fc.nat(72).map((n) => Math.round(1e5 * 1.079 ** n)),
    );
    const clockHz = fc.oneof(
      fc.constantFrom(1843200, 3686400, 4e6, 14745600),
      fc.integer({ min: 50, max: 3500 }).map((n) => n * 1e4),
    );
    fc.assert(
      fc.property(clockHz, fc.array(baud, { minLength: 1, maxLength: 2 }), (hz, bauds) => {
        const { referenceHz, pllConfig, worst } = solve(hz, bauds);
        assert.equal(referenceHz, referenceOf(hz, pllConfig));
        const best = bruteForce(hz, bauds);
        // A lower mode may cost a fifth more error, and a bypassed PLL 0.01%, but neither may cross a limit.
        for (const limit of [0.001, 0.01, 0.02])
          if (best <= limit) assert.ok(worst <= limit + 1e-9, `${worst} for ${best}`);
        if (best <= 0.02) assert.ok(worst <= Math.max(0.001, 1.2 * best + 0.0001) + 1e-9, `${worst} for ${best}`);
      }),
      { ...SEEDED, numRuns: 1000 },
    );
  });
});
