'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../dist/src/common');
const { parseBus, parseChip } = require('../../dist/src/host/settings');
const { CHIP, World } = require('../simulation/world');

describe('a chip on I2C that a kernel driver holds', () => {
  let world, port;
  const report = () => world.notices.findLast(([target, { type }]) => target === CHIP && type === 'chip')[1].report;

  beforeEach(() => {
    world = new World({ bus: { kind: 'i2c' }, chip: { retryMs: 50 } });
    port = world.openPort({ baud: 9600, split: 'none' });
  });

  /** Long enough for the retries after which a silent chip is reset. */
  function staysUntouchedThenComesUp() {
    world.chip.kernel('on');
    const { calls } = world.chip.state().bus;
    world.run(2000);
    assert.equal(report().error.code, 'DEVICE_BUSY');
    assert.match(report().error.message, /kernel driver.*0x6C.*busy.*\(path\) to \/dev\/ttyMAX\d.*overlay/);
    const { bus, violations } = world.chip.state();
    assert.deepEqual([bus.calls, bus.openHandles, violations], [calls, 0, {}]);

    world.chip.kernel('off');
    world.run(300);
    assert.equal(report().state, 'ready');
    world.chip.send(0, '41');
    world.run(50);
    assert.equal(world.frames(port).length, 1);
  }

  it('is left untouched from the start, and comes up once the driver lets go', staysUntouchedThenComesUp);

  it('is let go, with its lines, when the driver takes it while it works', () => {
    world.run(200);
    assert.equal(report().state, 'ready');
    staysUntouchedThenComesUp();
  });

  for (const faultMs of [10, 60, 110, 160, 210]) {
    it(`is not reset when the driver takes it ${faultMs} ms into a fault`, () => {
      world.chip.power('off');
      world.run(faultMs);
      assert.equal(report().error.code, 'NO_CHIP');
      world.chip.power('on');
      staysUntouchedThenComesUp();
    });
  }

  it('is reported as busy by a search, which sends it nothing', () => {
    const settings = orThrow(parseChip({ address: 0x61 }));
    const other = world.platform.chip(settings);
    other.kernel('on');
    const { answers } = world.call(0, 'detect', orThrow(parseBus({ kind: 'i2c' })), settings);
    assert.equal(answers[0].error.code, 'DEVICE_BUSY');
    assert.deepEqual([other.state().bus.calls, other.state().bus.openHandles], [0, 0]);
  });
});
