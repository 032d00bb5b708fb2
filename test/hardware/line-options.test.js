'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS } = require('../support/flows');
const { useRig } = require('../support/rig');
const { delay } = require('../support/until');

describe('line options between the two UARTs', () => {
  const rig = useRig('cross');

  for (const [name, sender, receiver] of [
    ['IrDA SIR', { irda: 'sir' }, { irda: 'sir' }],
    ['IrDA MIR', { irda: 'mir' }, { irda: 'mir' }],
    ['an inverted line', { invertTx: true }, { invertRx: true }],
  ]) {
    it(`${name} carries a frame`, async () => {
      // The idle level changes as the ports open, which a receiver may take for a word. A start marker skips it.
      await rig.start({ uarts: [sender, { ...receiver, start: '$' }], nodes: BOTH_WAYS });
      await rig.completes('out0', { payload: 'sync $Hello\n' });
      assert.deepEqual(await rig.payloads('in1', 1), ['$Hello\n']);
    });
  }

  it('loopback returns what is sent to the same UART', async () => {
    await rig.start({ uarts: [{ loopback: true }], nodes: { in0: BOTH_WAYS.in0, out0: BOTH_WAYS.out0 } });
    await rig.completes('out0', { payload: 'Hello\n' });
    assert.deepEqual(await rig.payloads('in0', 1), ['Hello\n']);
  });

  it('a break marks the frame that follows it', async () => {
    const uart = { parity: 'even' };
    await rig.start({ uarts: [uart, uart], nodes: BOTH_WAYS });
    await rig.outcomes('out0', { payload: 'A\n' }, { break: 20, payload: 'B\n' }, { payload: 'C\n' });
    const frames = await rig.red.received('in1.out', 3);
    assert.deepEqual(
      frames.map(({ errors }) => errors),
      [undefined, ['break'], undefined],
    );
    assert.equal(frames[1].payload, '\0B\n');
  });

  it('a multidrop station hears only what is addressed to it', async () => {
    await rig.start({ uarts: [{ multidrop: true }, { multidrop: true, station: 7 }], nodes: BOTH_WAYS });
    await rig.outcomes('out0', ...[6, 7, 8, 7].map((address, i) => ({ address, payload: `${i}\n` })));
    assert.deepEqual(await rig.payloads('in1', 2), ['1\n', '3\n']);
  });

  it('messages held for a trigger leave both UARTs when it fires', async () => {
    await rig.start({ uarts: [{}, {}], nodes: { ...BOTH_WAYS, control: ['control'] } });
    const held = ['out0', 'out1'].map((id) => rig.completes(id, { payload: `${id}\n`, trigger: 9 }));
    await delay(100);
    assert.deepEqual([rig.red.messages('in0.out'), rig.red.messages('in1.out')], [[], []]);
    await Promise.all([...held, rig.completes('control', { payload: { trigger: 9 } })]);
    assert.deepEqual([await rig.payloads('in1', 1), await rig.payloads('in0', 1)], [['out0\n'], ['out1\n']]);
  });
});
