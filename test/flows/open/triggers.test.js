'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS, counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('messages held for a trigger', () => {
  const rig = useRig('open');
  const uart = { baud: 115200 };
  const BIT_MS = 1000 / 115200;
  const start = () => rig.start({ uarts: [uart, uart], nodes: { ...BOTH_WAYS, control: ['control'] } });
  const fire = (trigger) => rig.completes('control', { payload: { trigger } });
  const leadMs = async () => (await rig.wire(1, 'T'))[0].at - (await rig.wire(0, 'T'))[0].at;

  it('wait for their own, and then start within 2 µs of each other', async () => {
    await start();
    const held = ['out0', 'out1'].map((id) => rig.completes(id, { payload: id, trigger: 15 }));
    await until(async () => (await rig.state()).ports.every(({ txLevel }) => txLevel === 4));
    await fire(3);
    assert.deepEqual(await rig.control('log'), []);
    await fire(15);
    await Promise.all(held);
    assert.deepEqual([`${await rig.sent(0)}`, `${await rig.sent(1)}`], ['out0', 'out1']);
    assert.ok(Math.abs(await leadMs()) <= 0.002);
  });

  it('start so many bit times late, also when the trigger follows them at once', async () => {
    await start();
    await Promise.all([
      rig.completes('out0', { payload: 'A', trigger: 0 }),
      rig.completes('out1', { payload: 'B', trigger: 0, delayBits: 300 }),
      fire(0),
    ]);
    assert.ok(Math.abs((await leadMs()) - 300 * BIT_MS) <= 0.002, `${await leadMs()} ms`);
  });

  it('may be longer than the FIFO, and keep their place among ordinary ones', async () => {
    await start();
    const all = counting(320);
    const [before, long, after] = [all.subarray(0, 10), all.subarray(10, 310), all.subarray(310)];
    const outcomes = rig.outcomes('out0', { payload: before }, { payload: long, trigger: 1 }, { payload: after });
    await until(async () => (await rig.port(0)).txLevel > 10);
    assert.deepEqual(await rig.sent(0), before);
    await fire(1);
    assert.deepEqual(await outcomes, Array(3).fill({ output: undefined }));
    assert.deepEqual(await rig.sent(0), all);
  });

  it('are discarded by a flush, which frees the port', async () => {
    await start();
    const held = rig.fails('out0', { payload: 'X', trigger: 1 }, /flush/);
    await until(async () => (await rig.port(0)).txLevel === 1);
    await rig.completes('control', { payload: { flush: true } });
    await held;
    await fire(1);
    await rig.completes('out0', { payload: 'A' });
    assert.equal((await rig.sent(0)).toString(), 'A');
  });
});
