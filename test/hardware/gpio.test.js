'use strict';
const assert = require('node:assert/strict');
const { useRig } = require('../support/rig');

describe('GPIO 0 to 3 wired to GPIO 4 to 7', () => {
  const rig = useRig('cross');
  const PINS = [0, 1, 2, 3];

  it('each output reaches its own input and no other', async () => {
    const nodes = Object.fromEntries(
      PINS.flatMap((pin) => [
        [`out${pin}`, ['gpio-out', { pin, initial: 0 }]],
        [`in${pin}`, ['gpio-in', { pin: pin + 4, debounceMs: 0 }]],
      ]),
    );
    await rig.start({ nodes });
    for (const pin of PINS) {
      for (const [count, payload] of [
        [1, 1],
        [2, 0],
      ]) {
        await rig.completes(`out${pin}`, { payload });
        await rig.red.received(`in${pin}.out`, count);
      }
    }
    for (const pin of PINS) assert.deepEqual(await rig.payloads(`in${pin}`, 2), [1, 0]);
  });

  // A simulated chip does not outlast a full deploy.
  if (!rig.target.isSimulator) {
    it('an output keeps its level while no flow runs', async () => {
      await rig.start({ nodes: { out: ['gpio-out', { pin: 0, initial: 1 }] } });
      await rig.red.deploy([]);
      await rig.start({ nodes: { in: ['gpio-in', { pin: 4, readInitial: true }] } });
      assert.deepEqual(await rig.payloads('in', 1), [1]);
    });
  }
});
