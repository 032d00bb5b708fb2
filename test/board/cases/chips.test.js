'use strict';
// Board options: --wire cross --chips 2, on either bus.
const assert = require('node:assert/strict');
const { BOTH_WAYS, RAW, counting } = require('../../support/flows');
const { startNodeRed } = require('../../support/node-red');
const { useRig } = require('../../support/rig');

describe('the chips of one bus', () => {
  const rig = useRig('cross');
  const second = { chipSelect: 1, address: 0x61 };
  const beside = (place) => ({
    uarts: [RAW, RAW],
    nodes: { ...BOTH_WAYS, out2: ['out', { port: 'uart2' }], in3: ['in', { port: 'uart3' }] },
    extra: [
      { id: 'chip2', type: 'max3109-chip', bus: 'bus', retryMs: 50, ...place },
      ...[0, 1].map((i) => ({ id: `uart${2 + i}`, type: 'max3109-uart', chip: 'chip2', uart: i, ...RAW })),
    ],
  });

  it('work at the same time, in one service process', async () => {
    await rig.start(beside(second));
    await rig.red.inject('out0', { payload: counting(600) });
    await rig.red.inject('out2', { payload: counting(600, 100) });
    assert.deepEqual(await rig.intact('in1', 600), counting(600));
    assert.deepEqual(await rig.intact('in3', 600), counting(600, 100));
    assert.equal(await rig.red.servicePid('chip'), await rig.red.servicePid('chip2'));
  });

  for (const [name, place] of [
    ['does not answer', second],
    ['is not fitted', { chipSelect: 3, address: 0x63 }],
  ]) {
    it(`one that ${name} is red with one error, and the other works`, async () => {
      await rig.board.run('power', 1, 'off');
      try {
        await rig.red.deploy(rig.flow(beside(place)));
        await rig.red.shows('red', 'out2', 'in3');
        await rig.fails('out2', { payload: 'X' }, /No MAX3109 answers|does not exist/);
        await rig.completes('out0', { payload: counting(600) });
        assert.deepEqual(await rig.intact('in1', 600), counting(600));
        assert.equal(rig.red.logged('error').length, 1, rig.red.logged('error').join('\n'));
      } finally {
        await rig.board.run('power', 1, 'on');
      }
    });
  }

  it('each have one owner: a second Node-RED is refused, and takes over when the first lets go', async () => {
    await rig.start({ uarts: [RAW, RAW], nodes: BOTH_WAYS });
    const flows = rig.flow({ ...beside(second), chip: { retryMs: 50 }, uarts: [{ baud: 4800 }, { baud: 4800 }] });
    const rival = await startNodeRed({ flows });
    try {
      await rival.shows('red', 'out0');
      await rival.shows('green', 'out2');
      await rig.completes('out0', { payload: counting(500) });
      assert.deepEqual(await rig.intact('in1', 500), counting(500));
      assert.deepEqual(
        rival.logged('error').map((text) => /Another process owns.*Stop that/.test(text)),
        [true],
      );
      await rig.red.deploy([]);
      await rival.shows('green', 'out0');
      assert.equal((await rig.port(0)).baud, 4800);
    } finally {
      await rival.stop();
    }
  });
});
