'use strict';
// On the board: --wire pty
const assert = require('node:assert/strict');
const { withFaults } = require('../../support/faults');
const { counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { delay, until } = require('../../support/until');

describe('a broken IRQ wire', () => {
  const rig = withFaults(useRig('open'));

  for (const [fault, symptom] of Object.entries({ cut: 'does not signal', stuck: 'is stuck low' })) {
    it(`that is ${fault} costs no data, no busy loop, and one warning`, async () => {
      const uarts = [{ baud: 9600, split: 'none', payload: 'buffer' }];
      await rig.start({ chip: { irqLine: 17 }, uarts, nodes: { in: ['in'], out: ['out'] } });
      assert.equal((await rig.red.report('chip')).interrupts, true);
      await rig.control('irq', fault);
      await rig.send(0, 'count=502 gap=200000 count=251');
      await rig.completes('out', { payload: counting(300) });
      assert.deepEqual(await rig.intact('in', 753), counting(753));
      assert.deepEqual(await rig.sent(0, 300), counting(300));

      await until(() => rig.complaints().length);
      const [from, before] = [performance.now(), await rig.state()];
      await delay(300);
      const calls = (await rig.state()).bus.calls - before.bus.calls;
      // A loop that does not sleep makes many calls in each millisecond.
      assert.ok(calls < performance.now() - from, `${calls} calls on an idle line`);
      assert.equal((await rig.red.report('chip')).interrupts, false);
      assert.equal(rig.complaints().length, 1);
      assert.match(rig.red.logged('warn')[0], new RegExp(`IRQ line \\(GPIO 17\\) ${symptom}`));
      assert.equal(rig.red.status('in').fill, 'green');
    });
  }
});
