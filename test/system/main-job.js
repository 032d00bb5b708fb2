'use strict';
// The main job, from an installed package: bytes both ways through a flow. As a program it takes its options as JSON.
const assert = require('node:assert/strict');
const { BOTH_WAYS, counting, flowOf, joined } = require('../support/flows');
const { startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');

const LINE = { baud: 19200, split: 'none', payload: 'buffer' };

/** Gives the versions that Node-RED logged. */
async function mainJob({ bus, chip, ...where }) {
  const red = await startNodeRed({ ...where, flows: flowOf({ bus, chip, uarts: [LINE, LINE], nodes: BOTH_WAYS }) });
  try {
    await red.shows('green', ...Object.keys(BOTH_WAYS));
    for (const uart of [0, 1]) {
      // No more than the FIFO holds, so that a late machine cannot lose any.
      const payload = counting(128, 100 * uart);
      const arrived = () => joined(red.messages(`in${1 - uart}.out`));
      await red.inject(`out${uart}`, { payload });
      await until(() => arrived().length >= payload.length);
      assert.deepEqual(arrived(), payload);
    }
    // As when the IRQ line cannot be used.
    const complaints = [...red.logged('error'), ...red.logged('warn').filter((text) => text.includes('max3109'))];
    assert.deepEqual(complaints, []);
    return red.logged('info').filter((text) => text.includes(' version: '));
  } finally {
    await red.stop();
  }
}

module.exports = { mainJob };
if (require.main === module) mainJob(JSON.parse(process.argv[2])).then((versions) => console.log(versions.join('\n')));
