'use strict';
const assert = require('node:assert/strict');
const { READINGS } = require('../../dist/src/sim/types');
const { ModbusTraffic } = require('./modbus-traffic');
const { randomFrom } = require('./random');
const { StreamTraffic } = require('./stream-traffic');
const { World } = require('./world');

const ACTIVE_MS = 700;
const BUSES = [
  { bus: { kind: 'spi' }, rates: [9600, 57600, 115200, 460800] },
  { bus: { kind: 'spi', speed: 1_000_000 }, rates: [9600, 38400, 115200] },
  { bus: { kind: 'i2c' }, i2cHz: 400_000, rates: [9600, 19200, 57600] },
  { bus: { kind: 'i2c' }, i2cHz: 100_000, rates: [4800, 9600] },
];

/** Each starts a fault, and gives what ends it. */
const FAULTS = [
  (chip) => void chip.brownout(),
  (chip) => (chip.power('off'), () => chip.power('on')),
  (chip) => void chip.fail(1),
  (chip) => (chip.fail(1e9, 'EREMOTEIO'), () => chip.fail(0)),
  (chip) => (chip.crystal('dead'), () => chip.crystal('ok')),
  (chip) => (chip.irq('cut'), () => chip.irq('ok')),
  (chip) => (chip.irq('stuck'), () => chip.irq('ok')),
];
const LAST_RESET = 1;
const CRYSTAL = 4;

/** One run of random traffic, late wake-ups, errata and faults. Throws if a promise of the package is broken. */
function runSeed(seed) {
  const random = randomFrom(seed);
  const { pick, chance, between, fraction } = random;
  const { rates, ...bus } = pick(...BUSES);
  const worstLateMs = pick(0, 0, 2, 40);
  let calm = false;
  const world = new World({
    ...bus,
    chip: { retryMs: 50 },
    seed,
    alt: chance(0.5),
    irq: chance(0.7),
    // Each run of 32 seeds has every combination.
    readings: READINGS.filter((_, bit) => seed & (1 << bit)),
    errataNs: pick(0, 2000),
    lateness: () => (!calm && chance(0.02) ? worstLateMs * fraction() : 0),
  });
  const traffic = [StreamTraffic, ModbusTraffic].map((Kind) => new Kind(world, random, { rates, activeMs: ACTIVE_MS }));

  const faults = pick(0, 0, 1, 3);
  let resets = 0;
  for (let i = 0; i < faults; i++) {
    const kind = between(0, FAULTS.length - 1);
    if (kind <= LAST_RESET) resets++;
    // A crystal that stops and starts between two health checks leaves no trace for any driver to find.
    const lastsMs = kind === CRYSTAL ? between(450, 600) : between(1, 200);
    world.clock.at(between(120, ACTIVE_MS), () => {
      const end = FAULTS[kind](world.chip);
      if (end) world.clock.at(world.clock.now() + lastsMs, end);
    });
  }

  const settled = () => world.calls.every(({ answers }) => answers.length) && !world.chip.state().ports[0].farQueued;
  const settle = () => {
    for (let waited = 0; waited < 20_000 && !(waited && settled()); waited += 200) world.run(200);
  };
  world.run(ACTIVE_MS + (faults ? 1000 : 0));
  calm = true;
  settle();
  for (const each of traffic) each.finish();
  settle();
  world.run(100);

  for (const { op, answers } of world.calls) assert.equal(answers.length, 1, `a ${op} ended ${answers.length} times`);
  const failures = world.notices.flatMap(([, { report }]) => report?.error ?? []);
  assert.deepEqual(faults ? failures.filter(({ code }) => code === 'INTERNAL') : failures, []);
  // A reset in the middle of a load wipes the hold that the load began with, and no driver can foresee it.
  const { flowEnabledWhileSending = 0, ...violations } = world.chip.state().violations;
  assert(flowEnabledWhileSending <= resets, 'flow control was switched on with the transmitter running');
  assert.deepEqual(violations, {});
  for (const each of traffic) each.check({ undisturbed: !faults, punctual: worstLateMs === 0 });
}

/** The first seed of the range that fails, with its error. */
function firstFailure(from, count) {
  for (let seed = from; seed < from + count; seed++) {
    try {
      runSeed(seed);
    } catch (error) {
      return { seed, error };
    }
  }
  return undefined;
}

module.exports = { runSeed, firstFailure };
