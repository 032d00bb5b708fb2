'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS, RAW, counting } = require('../support/flows');
const { useRig } = require('../support/rig');

describe('rates and word formats between the two UARTs', () => {
  const rig = useRig('cross');
  const nodes = { ...BOTH_WAYS, control0: ['control'], control1: ['control', { port: 'uart1' }] };
  async function carry(settings, payload) {
    for (const id of ['control0', 'control1']) await rig.completes(id, { payload: settings });
    rig.red.forget();
    await rig.completes('out0', { payload });
    assert.deepEqual(await rig.intact('in1', payload.length), payload, JSON.stringify(settings));
  }

  it('every word format carries every bit', async () => {
    await rig.start({ uarts: [RAW, RAW], nodes });
    for (const dataBits of [5, 6, 7, 8]) {
      const payload = Buffer.from([0x00, 0x55, 0xaa, 0x01, 0xff].map((byte) => byte % 2 ** dataBits));
      for (const parity of ['none', 'even', 'odd', 'mark', 'space']) {
        for (const stopBits of [1, dataBits === 5 ? 1.5 : 2]) await carry({ dataBits, parity, stopBits }, payload);
      }
    }
  });

  it('rates in 1x, 2x and 4x mode and with a fraction carry a frame', async () => {
    await rig.start({ uarts: [RAW, RAW], nodes });
    for (const baud of [2400, 31250, 115200, 460800, 921600]) await carry({ baud }, counting(32));
  });

  it('a rate from the PLL carries a frame', async () => {
    const uart = { ...RAW, baud: 2e6 };
    await rig.start({ uarts: [uart, uart], nodes });
    await carry({}, counting(32));
  });

  it('the wrong parity marks the frame', async () => {
    await rig.start({ uarts: [{ parity: 'even' }, { parity: 'odd' }], nodes });
    await rig.completes('out0', { payload: 'A\n' });
    const [{ payload, errors }] = await rig.red.received('in1.out');
    assert.deepEqual([payload, errors], ['A\n', ['parity']]);
  });
});
