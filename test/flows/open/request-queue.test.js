'use strict';
const assert = require('node:assert/strict');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('the queue of requests', () => {
  const rig = useRig('open');
  const uart = { responseMs: 10_000 };

  it('is shared by the nodes of a port, and sends one at a time', async () => {
    await rig.start({ uarts: [uart], nodes: { a: ['request'], b: ['request'] } });
    await rig.control('answer', 0, [
      { when: '41', send: 'gap=50000 61 0A' },
      { when: '42', send: '62 0A' },
    ]);
    const replies = await Promise.all([rig.completes('a', { payload: 'A' }), rig.completes('b', { payload: 'B' })]);
    assert.deepEqual(
      replies.map(({ payload }) => payload),
      ['a\n', 'b\n'],
    );
    assert.equal(Buffer.from((await rig.wire(0, 'TR')).map(({ value }) => value)).toString(), 'Aa\nBb\n');
  });

  it('has a limit, past which a request fails at once', async () => {
    await rig.start({ uarts: [{ ...uart, maxQueue: 2 }], nodes: { request: ['request'], status: ['status'] } });
    const outcomes = rig.outcomes('request', ...[...'ABCDE'].map((payload) => ({ payload })));
    const refused = await rig.red.received('request.error', 2);
    assert.deepEqual(
      refused.map(({ payload }) => payload),
      ['D', 'E'],
    );
    assert.match(refused[0].error.message, /queue is full.*maxQueue/);
    assert.equal((await rig.completes('status', {})).payload.uarts[0].queuedRequests, 2);
    for (const count of [1, 2, 3]) {
      await rig.sent(0, count);
      await rig.send(0, `3${count} 0A`);
    }
    assert.deepEqual(
      (await outcomes).slice(0, 3).map(({ output }) => output.payload),
      ['1\n', '2\n', '3\n'],
    );
  });

  it('serves a request that was made before the port was open', async () => {
    const inject = { id: 'inject', z: 'tab', type: 'inject', once: true, onceDelay: 0.001, wires: [['request']] };
    const extra = [{ ...inject, props: [{ p: 'payload' }], payload: 'A', payloadType: 'str' }];
    await rig.red.deploy(rig.flow({ uarts: [{ responseMs: 20 }], nodes: { request: ['request'] }, extra }));
    assert.equal((await rig.red.received('request.out'))[0].status, 'ERR_TIMEOUT');
    assert.equal((await rig.red.report('chip')).uarts[0].txBytes, 1);
  });

  it('fails what was pending at a fault, and goes on afterwards', async () => {
    await rig.start({ chip: { retryMs: 20 }, uarts: [uart], nodes: { request: ['request'] } });
    const pending = rig.outcomes('request', { payload: 'A' }, { payload: 'B' });
    await rig.sent(0, 1);
    await rig.control('brownout');
    for (const { error } of await pending) assert.match(error, /lost its settings/);
    await rig.red.shows('green', 'request');
    await rig.control('answer', 0, [{ when: '43', send: '63 0A' }]);
    assert.equal((await rig.completes('request', { payload: 'C' })).payload, 'c\n');
  });

  it('is not dropped silently by a deploy, which stops the Catch node too', async () => {
    await rig.start({ uarts: [uart], nodes: { request: ['request'] } });
    await rig.red.inject('request', { payload: 'A' }, { payload: 'B' });
    await rig.sent(0, 1);
    await rig.red.deploy([]);
    await until(() => rig.red.logged('warn').length);
    assert.match(rig.red.logged('warn').join(), /2 messages failed while this node was stopping: The port was closed/);
  });
});
