'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS, RAW, counting } = require('../support/flows');
const { useRig } = require('../support/rig');

describe('two UARTs wired to each other', () => {
  const rig = useRig('cross');
  const raw = { ...RAW, baud: rig.target.steadyBaud };

  it('send and receive at once, with every byte intact', async () => {
    await rig.start({ uarts: [raw, raw], nodes: BOTH_WAYS });
    await rig.red.inject('out0', { payload: counting(2000) });
    await rig.red.inject('out1', { payload: counting(2000, 100) });
    assert.deepEqual(await rig.intact('in1', 2000), counting(2000));
    assert.deepEqual(await rig.intact('in0', 2000), counting(2000, 100));
  });

  it("lose nothing while Node-RED's process stalls for 500 ms", async () => {
    // At the default rate the stall lasts for 480 bytes, and the FIFO holds 128.
    await rig.start({ uarts: [RAW, RAW], nodes: BOTH_WAYS });
    await rig.red.inject('out0', { payload: counting(800) });
    await rig.red.received('in1.out');
    await rig.red.stall(500);
    assert.deepEqual(await rig.intact('in1', 800), counting(800));
  });

  it('carry a request one way and its reply back, and count the bytes', async () => {
    const uart = { responseMs: 10_000 };
    const nodes = { request: ['request'], in1: BOTH_WAYS.in1, out1: BOTH_WAYS.out1, status: ['status'] };
    await rig.start({ uarts: [uart, uart], nodes });
    const reply = rig.completes('request', { payload: 'ping\n' });
    assert.deepEqual(await rig.payloads('in1', 1), ['ping\n']);
    await rig.completes('out1', { payload: 'ok\n' });
    assert.equal((await reply).payload, 'ok\n');
    const { uarts } = (await rig.completes('status', {})).payload;
    assert.deepEqual(
      uarts.map(({ txBytes, rxBytes }) => [txBytes, rxBytes]),
      [
        [5, 3],
        [3, 5],
      ],
    );
  });
});
