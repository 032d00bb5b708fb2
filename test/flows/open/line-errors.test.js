'use strict';
const assert = require('node:assert/strict');
const { useRig } = require('../../support/rig');

describe('line errors', () => {
  const rig = useRig('open');
  const start = (uart) => rig.start({ uarts: [uart], nodes: { in: ['in'], status: ['status'] } });
  const marks = async (count) => (await rig.red.received('in.out', count)).map(({ errors }) => errors);

  it('mark only the frame that holds them when parity is on, and are counted', async () => {
    await start({ parity: 'even' });
    await rig.send(0, '41 0A p=42 0A 43 0A f=44 0A 45 n=0A 46 0A break 47 0A 48 0A');
    const none = undefined;
    assert.deepEqual(await marks(8), [none, ['parity'], none, ['framing'], ['noise'], none, ['break'], none]);
    const [uart] = (await rig.completes('status', {})).payload.uarts;
    assert.deepEqual([uart.parityErrors, uart.framingErrors, uart.noiseErrors, uart.breaks], [1, 1, 1, 1]);
  });

  it('mark only the frame that holds them in multidrop, where an address is no error', async () => {
    await start({ multidrop: true });
    await rig.send(0, 'a=05 41 0A f=42 0A a=06 43 0A');
    assert.deepEqual(await marks(3), [undefined, ['framing'], undefined]);
  });

  for (const [token, error] of [
    ['f=42', 'framing'],
    ['n=42', 'noise'],
    ['break', 'break'],
  ]) {
    it(`of the kind ${error} mark their frame without parity too, and none that comes later`, async () => {
      await start({});
      await rig.send(0, `41 ${token} 43 0A`);
      const [[mark]] = await marks(1);
      assert.ok([error, 'line'].includes(mark), mark);
      await rig.send(0, '44 0A');
      assert.equal((await marks(2))[1], undefined);
    });
  }

  it('mark the reply to a request, and not the next reply to the same message', async () => {
    await rig.start({ uarts: [{ parity: 'odd', responseMs: 10_000 }], nodes: { request: ['request'] } });
    await rig.control('answer', 0, [
      { when: '41', send: 'p=61 0A' },
      { when: '42', send: '62 0A' },
    ]);
    const damaged = await rig.completes('request', { payload: 'A' });
    assert.deepEqual([damaged.status, damaged.errors], ['OK', ['parity']]);
    const whole = await rig.completes('request', { ...damaged, _msgid: 'again', payload: 'B' });
    assert.deepEqual([whole.payload, whole.errors], ['b\n', undefined]);
  });
});
