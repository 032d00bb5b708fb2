'use strict';
// On the board: --wire pty
const assert = require('node:assert/strict');
const { withFaults } = require('../../support/faults');
const { counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('a node that a deploy deletes', () => {
  const rig = withFaults(useRig('open'));

  it('sends none of its queued requests, and each ends once', async () => {
    const uarts = [{ responseMs: 300, guardMs: 0 }];
    await rig.start({ uarts, nodes: { request: ['request'], out: ['out'] } });
    await rig.red.inject('request', ...Array.from({ length: 30 }, () => ({ payload: 'R' })));
    await rig.sent(0, 1);
    await rig.red.deploy(rig.flow({ uarts, nodes: { out: ['out'] } }), 'nodes');
    const asked = (await rig.sent(0)).length;
    await until(async () => (await rig.red.report('chip')).uarts[0].queuedBytes === 0);
    await rig.completes('out', { payload: '.' });
    assert.equal(String(await rig.sent(0)), `${'R'.repeat(asked)}.`);
    assert.match(rig.complaints().join(), new RegExp(`${30 - asked} messages failed while this node was stopping`));
  });

  it('does not hold the port with a message that waits for a trigger', async () => {
    await rig.start({ uarts: [{}], nodes: { held: ['out'], out: ['out'] } });
    await rig.red.inject('held', { payload: 'never', trigger: 3 });
    await until(async () => (await rig.port(0)).txLevel === 5);
    await rig.red.deploy(rig.flow({ uarts: [{}], nodes: { out: ['out'] } }), 'nodes');
    await rig.completes('out', { payload: 'A' });
    assert.equal(String(await rig.sent(0, 1)), 'A');
  });

  it('sends what follows a change of rate at that rate', async () => {
    await rig.start({ uarts: [{}], nodes: { out: ['out'], control: ['control'], status: ['status'] } });
    await rig.red.inject('out', { payload: counting(500) });
    await rig.red.inject('control', { payload: { baud: 115200 } });
    await rig.red.inject('out', { payload: counting(20) });
    await rig.red.deploy(rig.flow({ nodes: { status: ['status'] } }));
    await rig.sent(0, 520);
    const times = (await rig.wire(0, 'T')).map(({ at }) => at);
    // A word takes 1.04 ms at 9600 baud, and 0.087 ms at 115200.
    assert.ok(times[499] - times[480] > 19 && times[519] - times[500] < 2);
  });
});
