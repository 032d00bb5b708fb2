'use strict';
// Board options: --wire cross --bus i2c.
const assert = require('node:assert/strict');
const { BOTH_WAYS, flowOf } = require('../../support/flows');
const { startNodeRed } = require('../../support/node-red');

describe('a native module that was built for another Node.js', () => {
  it('stops only its own bus, with one error that advises rebuilding it', async () => {
    const flows = flowOf({
      bus: { kind: 'i2c' },
      uarts: [{ split: 'none' }, { split: 'none' }],
      nodes: { ...BOTH_WAYS, broken: ['out', { port: 'spiUart' }] },
      extra: [
        { id: 'spiBus', type: 'max3109-bus', kind: 'spi' },
        { id: 'spiChip', type: 'max3109-chip', bus: 'spiBus', retryMs: 20 },
        { id: 'spiUart', type: 'max3109-uart', chip: 'spiChip' },
      ],
    });
    const NODE_OPTIONS = `--require ${JSON.stringify(require.resolve('./stale-spi-device.js'))}`;
    const red = await startNodeRed({ flows, env: { NODE_OPTIONS } });
    try {
      await red.shows('red', 'broken');
      await red.shows('green', 'out0', 'in1');
      await red.inject('out0', { payload: 'A' });
      assert.equal((await red.received('in1.out'))[0].payload, 'A');
      assert.equal(red.status('broken').text, 'rebuild module');
      assert.equal(red.logged('error').length, 1);
      assert.match(red.logged('error')[0], /spi-device was built for another Node\.js.*npm rebuild spi-device/);
      const sets = await (await fetch(`${red.url}/nodes`, { headers: { Accept: 'application/json' } })).json();
      const ours = sets.filter(({ module }) => module.includes('max3109'));
      assert.deepEqual([ours.flatMap(({ types }) => types).length, ours.filter(({ err }) => err)], [17, []]);
    } finally {
      await red.stop();
    }
  });
});
