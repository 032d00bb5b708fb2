'use strict';
// Board options: --wire cross, on either bus.
const assert = require('node:assert/strict');
const { startNodeRed } = require('../../support/node-red');
const { useRig } = require('../../support/rig');

describe('a restart of Node-RED', () => {
  const rig = useRig('cross');

  for (const signal of ['SIGTERM', 'SIGKILL']) {
    it(`after ${signal} never glitches an output, though the reset line is wired`, async () => {
      const chip = { resetLine: 24, retryMs: 50 };
      const spec = { chip, uarts: [{}], nodes: { relay: ['gpio-out', { pin: 0 }], in: ['in'] } };
      const first = await startNodeRed({ flows: rig.flow(spec) });
      let before;
      try {
        await first.inject('relay', { payload: 1 });
        await first.received('relay.done');
        before = await rig.state();
      } finally {
        await first.stop(signal);
      }
      await rig.start(spec);
      const { gpio, gpioEdges } = await rig.state();
      assert.deepEqual([gpio[0], gpioEdges[0]], [1, before.gpioEdges[0]]);
    });
  }
});
