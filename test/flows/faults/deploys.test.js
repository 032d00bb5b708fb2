'use strict';
// On the board: --wire pty
const assert = require('node:assert/strict');
const { isAlive, withFaults } = require('../../support/faults');
const { counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('deploying again', () => {
  const rig = withFaults(useRig('open'));
  const handles = async () => (await rig.red.usage()).resources.filter((kind) => !/^TCP|Immediate|FSReq/.test(kind));

  it('in full, twenty times during traffic, doubles nothing and leaves nothing behind', async () => {
    const before = (await handles()).length;
    const nodes = {
      in: ['in'],
      out: ['out'],
      status: ['status', { intervalMs: 10 }],
      button: ['gpio-in', { pin: 1 }],
      gateway: ['gateway', { port: 'uart1', tcpPort: 0 }],
    };
    const pids = [];
    for (let round = 1; round <= 20; round++) {
      await rig.start({ uarts: [{ baud: 19200 }, {}], nodes });
      pids.push(await rig.red.servicePid('chip'));
      assert.deepEqual([...new Set(pids)].filter(isAlive), [pids.at(-1)]);
      await rig.send(0, '41 0A');
      await rig.red.received('in.out', round);
      await rig.red.inject('out', { payload: counting(60) });
    }
    await rig.red.deploy([]);
    assert.deepEqual(await rig.payloads('in', 20), Array(20).fill('A\n'));
    assert.deepEqual(rig.red.messages('out.error'), []);
    assert.deepEqual(pids.filter(isAlive), []);
    assert.deepEqual([...rig.complaints(), ...rig.red.logged('other')], []);
    let left;
    await until(
      async () => (left = await handles()).length <= before,
      () => `no more than ${before} handles and timers; there are ${left}`,
    );
  });

  for (const type of ['nodes', 'flows', 'full']) {
    it(`${type === 'full' ? 'in full' : `only modified ${type}`} loses nothing on a port that did not change`, async () => {
      const uart = { baud: 9600, split: 'none', payload: 'buffer' };
      const flow = (round) => ({
        uarts: [uart, { baud: [9600, 4800][round % 2] }],
        nodes: { in: ['in', { name: `in ${round}` }], out: ['out'], other: ['out', { port: 'uart1' }] },
      });
      await rig.start(flow(0));
      const pid = await rig.red.servicePid('chip');
      await rig.red.inject('out', { payload: counting(1500) });
      await rig.send(0, 'count=1500');
      for (let round = 1; round <= 5; round++) {
        await rig.red.deploy(rig.flow(flow(round)), type);
        await rig.completes('other', { payload: 'x' });
      }
      assert.deepEqual(await rig.intact('in', 1500), counting(1500));
      assert.deepEqual(await rig.sent(0, 1500), counting(1500));
      // After a full deploy the Complete node that was watching is gone.
      if (type !== 'full') await rig.red.received('out.done');
      assert.equal((await rig.port(1)).baud, 4800);
      assert.equal(await rig.red.servicePid('chip'), pid);
      assert.deepEqual(rig.complaints(), []);
    });
  }

  it('is not held up by a write that CTS has stopped, and says that it was not sent', async () => {
    const flow = (baud) => ({ uarts: [{ baud, flow: 'rtscts' }], nodes: { out: ['out'], status: ['status'] } });
    await rig.start(flow(9600));
    await rig.control('cts', 0, 'stop');
    await rig.red.inject('out', { payload: 'old' });
    await rig.start(flow(19200), 'nodes');
    await until(() => rig.complaints().length);
    assert.match(rig.complaints().join(), /1 message failed .* closed, as by a deploy/);
    await rig.control('cts', 0, 'go');
    await rig.completes('out', { payload: 'new' });
    assert.equal(String(await rig.sent(0, 3)), 'new');
    assert.equal(rig.red.messages('out.done').length, 1);
  });
});
