'use strict';
// Board options: --wire rs485 --bus i2c
const assert = require('node:assert/strict');
const { useRig } = require('../../support/rig');

describe('a bus that falls to half its speed', () => {
  const rig = useRig('rs485');

  it('sends a write of 123 registers with no gap over 1.5 characters by the fourth try', async () => {
    const uarts = [{ baud: 19200, parity: 'even', rs485: true, echoSuppression: true, lateMs: 0 }];
    await rig.start({ uarts, nodes: { modbus: ['modbus', { timeoutMs: 20, retries: 0 }] } });
    await rig.control('slow', 2);
    const gaps = [];
    while (gaps.length < 4) {
      await rig.control('record');
      await rig.outcomes('modbus', { payload: { unitid: 1, fc: 16, address: 0, value: Array(123).fill(7) } });
      const ends = await rig.wire(0, 'T');
      assert.equal(ends.length, 255);
      gaps.push(Math.max(...ends.slice(1).map(({ at }, i) => (at - ends[i].at) / (11 / 19.2) - 1)));
    }
    assert(Math.min(...gaps.slice(1)) <= 1.5, String(gaps));
  });
});
