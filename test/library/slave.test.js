'use strict';
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { useChips } = require('./rig');

describe("the library's slaves and listeners", () => {
  const open = useChips();

  it('share a UART, each slave with its own unit id, and free it after the last', async () => {
    const chip = await open();
    const slaves = await Promise.all([1, 2].map((unitid) => chip.openSlave({ unitid, baud: 115200 })));
    await assert.rejects(chip.openSlave({ unitid: 2, baud: 115200 }), /Unit 2 is also answered/);
    await assert.rejects(chip.openSlave({ unitid: 3 }), { code: 'UART_TAKEN' });
    await assert.rejects(chip.openListener({ uart: 1, dataBits: 7 }), /8 data bits/);
    await slaves[1].set({ table: 'coil', address: 1, value: true });
    const master = await chip.openModbus({ uart: 1, baud: 115200 });
    const coils = async (unitid) => (await master.request({ unitid, fc: 1, quantity: 2 })).payload;
    assert.deepEqual(
      [await coils(1), await coils(2)],
      [
        [false, false],
        [false, true],
      ],
    );
    for (const slave of slaves) await slave.close();
    await assert.rejects(slaves[0].set({ address: 0, value: 1 }), { code: 'CLOSED' });
    await chip.openUart({ baud: 115200 });
  });

  it('never let a master read half of a value', async () => {
    const chip = await open();
    const [slave, master] = [await chip.openSlave({ baud: 115200 }), await chip.openModbus({ uart: 1, baud: 115200 })];
    let count = 0;
    const timer = setInterval(() => {
      const value = ++count;
      void slave.set([0, 1].map((address) => ({ address, value })));
    }, 1);
    const seen = [];
    try {
      for (let i = 0; i < 30; i++) seen.push((await master.request({ quantity: 2 })).payload);
    } finally {
      clearInterval(timer);
    }
    assert.deepEqual(
      seen.filter(([high, low]) => high !== low),
      [],
    );
    assert.ok(seen.at(-1)[0] > seen[0][0]);
  });

  it('keep the bits of a register apart, and take a scale factor from an earlier read', async () => {
    const chip = await open();
    const map = {
      fields: [
        { name: 'on', address: 0, bits: 0, writable: true },
        { name: 'fault', address: 0, bits: 15 },
        { name: 'watts', address: 5, scaleBy: 'factor' },
        { name: 'factor', address: 9, dataType: 'int16' },
      ],
    };
    const [slave, listener] = [await chip.openSlave({ map }), await chip.openListener({ map })];
    const master = await chip.openModbus({ uart: 1 });
    const heard = async (request) =>
      (await Promise.all([once(listener, 'transaction'), master.request(request)]))[0][0].payload;
    await slave.set({ on: false, fault: true, watts: 12.34, factor: -1 });
    assert.deepEqual(await heard({ address: 5 }), {});
    assert.deepEqual(await heard({ address: 9 }), { factor: -1 });
    assert.deepEqual(await heard({ address: 5 }), { watts: 12.3 });
    const [[write]] = await Promise.all([once(slave, 'write'), heard({ fc: 22, value: [0xfffe, 1] })]);
    assert.deepEqual(write.payload, { on: true });
    assert.deepEqual(await heard({ address: 0 }), { on: true, fault: true });
    await assert.rejects(master.request({ fc: 6, value: 0 }), /exception 2/);
  });
});
