'use strict';
// Board options: --wire cross --external 16000000, on either bus.
const assert = require('node:assert/strict');
const { BOTH_WAYS, RAW, counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');

const CLKSource = 0x1e;

describe('an external clock of 16 MHz', () => {
  const rig = useRig('cross');
  const chip = { clockSource: 'external', clockHz: '16 MHz' };

  for (const [how, baud, clockSource] of [
    ['directly', 1e6, 0x18],
    ['through the PLL', 24e6, 0x14],
  ]) {
    it(`gives ${baud} baud ${how}`, async () => {
      const uart = { ...RAW, baud };
      await rig.start({ chip, uarts: [uart, uart], nodes: BOTH_WAYS });
      const port = await rig.port(0);
      assert.deepEqual([port.baud, port.registers[CLKSource]], [baud, clockSource]);
      await rig.completes('out0', { payload: counting(64) });
      assert.deepEqual(await rig.intact('in1', 64), counting(64));
    });
  }
});
