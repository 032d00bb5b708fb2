'use strict';
const assert = require('node:assert/strict');
const { bytesOf } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { frame, holds } = require('../../support/rtu');

describe('a Modbus node and a device that bends the standard', () => {
  const rig = useRig('rs485');
  async function start(nodes, rules) {
    await rig.start({ uarts: [{ rs485: true }], nodes });
    await rig.control('answer', 0, rules);
  }
  const answer = (when, send) => ({ when, send: `gap=20000 ${send}` });

  it('reads no more than maxRegisters at once (case 39)', async () => {
    const fields = Array.from({ length: 100 }, (_, address) => ({ name: `r${address}`, address }));
    const reads = { '01 03 00 00 00 28 45 D4': 40, '01 03 00 28 00 28 C5 DC': 40, '01 03 00 50 00 14 45 D4': 20 };
    const rules = Object.entries(reads).map(([when, count]) =>
      answer(when, frame(`01 03 ${(2 * count).toString(16)}${' 00 07'.repeat(count)}`)),
    );
    await start({ node: ['modbus', { fields, maxRegisters: 40 }] }, rules);
    assert.deepEqual(Object.values((await rig.completes('node', {})).payload), Array(100).fill(7));
    assert.deepEqual(await rig.sent(0), bytesOf(Object.keys(reads).join(' ')));
  });

  it("sends a maker's own code and coil value (case 40)", async () => {
    const [toggle, on] = ['01 05 00 00 55 00', '01 05 00 00 FF 00'].map(frame);
    await start(
      { node: ['modbus'] },
      ['01 42 80 11', toggle, on].map((each) => answer(each, each)),
    );
    const ask = async (payload) => (await rig.completes('node', { payload })).payload;
    assert.deepEqual(await ask({ fc: 0x42, data: Buffer.alloc(0) }), Buffer.alloc(0));
    assert.deepEqual(await ask({ fc: 5, data: bytesOf('00 00 55 00') }), bytesOf('00 00 55 00'));
    for (let i = 0; i < 2; i++) assert.deepEqual(await ask({ fc: 5, value: 0x5500 }), [true]);
    assert.deepEqual(await rig.sent(0), bytesOf(['01 42 80 11', toggle, on, on].join(' ')));
    assert.deepEqual(
      rig.red.logged('warn').map((text) => /\{fc: 5, data\}/.test(text)),
      [true],
    );
    await rig.fails('node', { payload: { fc: 0x42 } }, /\{fc, data\}/);
  });

  it('names the unit that answered, and takes its reply with anyUnit (case 41)', async () => {
    const nodes = { strict: ['modbus', { timeoutMs: 200 }], any: ['modbus', { anyUnit: true }] };
    await start(nodes, [
      answer('01 06 01 00 00 09 48 30', '09 06 01 00 00 09 49 78'),
      answer('FF 03 01 00 00 01 90 28', '09 03 02 00 09 99 83'),
    ]);
    const payload = { fc: 6, address: 256, value: 9 };
    assert.equal((await rig.completes('any', { payload })).modbus.replyUnit, 9);
    assert.deepEqual((await rig.completes('any', { payload: { unitid: 255, address: 256 } })).payload, [9]);
    await rig.fails('strict', { payload }, /nit 9.*anyUnit/);
  });

  it("leaves the UART's own rate as it was after a node's own (case 42)", async () => {
    const nodes = { slow: ['modbus'], fast: ['modbus', { unitid: 2, baud: 19200, parity: 'even', timeoutMs: 50 }] };
    await start(nodes, [holds(1, 0, 5)]);
    await rig.outcomes('fast', {});
    const times = (await rig.wire(0, 'T')).map(({ at }) => at);
    // Seven words of eleven bits.
    if (!rig.board) assert.ok(Math.abs(times[7] - times[0] - 77 / 19.2) < 0.05);
    assert.deepEqual((await rig.completes('slow', {})).payload, [5]);
    assert.equal((await rig.port(0)).baud, 9600);
  });

  it('refuses a key that only looks like a setting, unless the request does what it says', async () => {
    await start({ node: ['modbus'] }, [holds(1, 0, 5)]);
    for (const [payload, name] of [
      [{ unit: 7, fc: 6, address: 100, value: 42 }, 'unitid'],
      [{ slaveId: '7' }, 'unitid'],
      [{ address: 0, count: 2 }, 'quantity'],
      [{ adress: 4 }, 'address'],
      [{ address: 0, type: 'float32' }, 'dataType'],
    ]) {
      await rig.fails('node', { payload }, new RegExp(`no setting has that name. Name it ${name}`));
    }
    assert.equal((await rig.sent(0)).length, 0);
    for (const payload of [
      { unit: 'kWh', count: 3, id: 7 },
      { address: 0, type: 'poll', data: [1] },
      { unit: 1 },
      { unit: 1 },
    ]) {
      assert.deepEqual((await rig.completes('node', { payload })).payload, [5]);
    }
    assert.deepEqual(
      rig.red.logged('warn').map((text) => /"unit" has no effect. Name it unitid/.test(text)),
      [true],
    );
  });
});
