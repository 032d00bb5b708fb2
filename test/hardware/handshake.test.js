'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS, RAW, counting } = require('../support/flows');
const { useRig } = require('../support/rig');
const { delay } = require('../support/until');

describe('the handshake between the two UARTs', () => {
  const rig = useRig('cross');
  const nodes = { ...BOTH_WAYS, control0: ['control'], control1: ['control', { port: 'uart1' }] };

  it("one's RTS is the other's CTS, and holds its sending", async () => {
    await rig.start({ uarts: [{ flow: 'rtscts', flowDirection: 'transmit' }, {}], nodes });
    const cts = async () => (await rig.completes('control0', {})).payload.cts;
    assert.equal(await cts(), true);
    await rig.completes('control1', { payload: { rts: false } });
    assert.equal(await cts(), false);
    await rig.red.inject('out0', { payload: 'A\n' });
    await delay(100);
    assert.deepEqual(rig.red.messages('in1.out'), []);
    await rig.completes('control1', { payload: { rts: true } });
    assert.deepEqual(await rig.payloads('in1', 1), ['A\n']);
  });

  for (const flow of ['rtscts', 'xonxoff']) {
    it(`${flow} keeps every byte in both directions at 230400 baud`, async () => {
      const uart = { ...RAW, baud: 230400, flow, xon: '0xfb', xoff: '0xfc' };
      await rig.start({ uarts: [uart, uart], nodes });
      await rig.red.inject('out0', { payload: counting(3000) });
      await rig.red.inject('out1', { payload: counting(3000, 100) });
      assert.deepEqual(await rig.intact('in1', 3000), counting(3000));
      assert.deepEqual(await rig.intact('in0', 3000), counting(3000, 100));
    });
  }
});
