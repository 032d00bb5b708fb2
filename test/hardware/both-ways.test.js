'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS, counting, joined } = require('../support/flows');
const { useRig } = require('../support/rig');
const { until } = require('../support/until');

describe('two UARTs wired to each other', () => {
  const rig = useRig('cross');
  const raw = { baud: rig.target.steadyBaud, split: 'none', payload: 'buffer' };
  const arrived = async (id, length) => {
    await until(() => joined(rig.red.messages(id)).length >= length);
    assert.deepEqual(
      rig.red.messages(id).filter(({ errors }) => errors),
      [],
    );
    return joined(rig.red.messages(id));
  };

  it('send and receive at once, with every byte intact', async () => {
    await rig.start({ uarts: [raw, raw], nodes: BOTH_WAYS });
    await rig.red.inject('out0', { payload: counting(4000) });
    await rig.red.inject('out1', { payload: counting(4000, 100) });
    assert.deepEqual(await arrived('in1.out', 4000), counting(4000));
    assert.deepEqual(await arrived('in0.out', 4000), counting(4000, 100));
  });

  it("lose nothing while Node-RED's process stalls for 500 ms", async () => {
    await rig.start({ uarts: [raw, raw], nodes: BOTH_WAYS });
    await rig.red.inject('out0', { payload: counting(5000) });
    await rig.red.received('in1.out');
    await rig.red.stall(500);
    assert.deepEqual(await arrived('in1.out', 5000), counting(5000));
  });
});
