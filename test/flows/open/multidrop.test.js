'use strict';
const assert = require('node:assert/strict');
const { useRig } = require('../../support/rig');

describe('9-bit multidrop', () => {
  const rig = useRig('open');
  const start = (uart) => rig.start({ uarts: [{ multidrop: true, ...uart }], nodes: { in: ['in'], out: ['out'] } });
  const heard = async (count) =>
    (await rig.red.received('in.out', count)).map(({ address, payload }) => [address, payload]);

  it('sends an address with the ninth bit, and data without', async () => {
    await start();
    await rig.fails('out', { address: 256, payload: 'X' }, /address is 256/);
    await rig.outcomes('out', { address: 0x12, payload: 'AB' }, { payload: 'C' }, { address: 0 });
    assert.deepEqual(
      (await rig.wire(0, 'T')).map(({ value }) => value),
      [0x112, 0x41, 0x42, 0x43, 0x100],
    );
  });

  it('hears all stations, and an address ends the frame before it', async () => {
    await start();
    await rig.send(0, 'a=01 41 0A 42 0A a=02 43 a=0A 44 0A');
    assert.deepEqual(await heard(4), [
      [1, 'A\n'],
      [1, 'B\n'],
      [2, 'C'],
      [10, 'D\n'],
    ]);
    assert.deepEqual(
      rig.red.messages('in.out').map(({ partial }) => partial),
      [undefined, undefined, true, undefined],
    );
  });

  it('hears only its own station', async () => {
    await start({ station: '0x25' });
    await rig.send(0, 'a=24 41 0A a=25 42 0A a=26 43 0A a=25 44 0A');
    assert.deepEqual(await heard(2), [
      [0x25, 'B\n'],
      [0x25, 'D\n'],
    ]);
  });

  it("takes the station's low bits from the GPIO pins", async () => {
    await rig.powerOn();
    await start({ station: 0x20, stationFromPins: true });
    for (const [pin, level] of [0, 1, 1, 0].entries()) await rig.control('gpio', pin, level);
    await rig.send(0, 'a=20 41 0A a=26 42 0A');
    assert.deepEqual(await heard(1), [[0x26, 'B\n']]);
  });
});
