'use strict';
// Board options: --bus i2c.
const assert = require('node:assert/strict');
const { cli } = require('../../cli/run');
const { withFaults } = require('../../support/faults');
const { useRig } = require('../../support/rig');
const { delay } = require('../../support/until');

describe('a chip that a kernel driver holds', () => {
  const rig = withFaults(useRig('open'));
  const spec = { chip: { retryMs: 50 }, uarts: [{}], nodes: { out: ['out'] } };

  async function staysUntouchedThenComesUp() {
    await rig.wasRed('out', /busy/);
    const { calls } = (await rig.state()).bus;
    await delay(500);
    assert.equal((await rig.state()).bus.calls, calls);
    assert.match(rig.red.logged('error').at(-1), /kernel driver.*0x6C.*overlay/);
    await rig.control('kernel', 'off');
    await rig.red.shows('green', 'out');
    await rig.completes('out', { payload: 'A' });
  }

  it('shows busy, names the remedy, and comes up once the driver lets go', async () => {
    await rig.deployInto(['kernel', 'on'], spec);
    await staysUntouchedThenComesUp();
  });

  it('is left alone when the driver takes it during a fault', async () => {
    await rig.start(spec);
    await rig.control('power', 'off');
    await rig.wasRed('out', /no chip/);
    await rig.control('kernel', 'on');
    await rig.wasRed('out', /busy/);
    await rig.control('power', 'on');
    await staysUntouchedThenComesUp();
  });

  it('is reported by probe, which sends it nothing', async () => {
    await rig.control('kernel', 'on');
    const { calls } = (await rig.state()).bus;
    const { code, json } = await cli('probe --bus i2c --json');
    assert.deepEqual([code, json.chip.code, (await rig.state()).bus.calls], [1, 'DEVICE_BUSY', calls]);
  });
});
