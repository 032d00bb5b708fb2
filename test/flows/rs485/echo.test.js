'use strict';
const assert = require('node:assert/strict');
const { useRig } = require('../../support/rig');

describe('the echo on an RS-485 line', () => {
  const rig = useRig('rs485');

  it('is suppressed, so a request gets its reply, with no collision', async () => {
    await rig.start({ uarts: [{ rs485: true, responseMs: 10_000 }], nodes: { request: ['request'], in: ['in'] } });
    const { collisions } = await rig.port(0);
    await rig.control('answer', 0, [{ when: '41 0A', send: 'gap=4000 61 0A' }]);
    await rig.outcomes('request', { payload: 'A\n' }, { payload: 'A\n' });
    assert.deepEqual(await rig.payloads('request', 2), ['a\n', 'a\n']);
    assert.deepEqual(await rig.payloads('in', 2), ['a\n', 'a\n']);
    assert.equal((await rig.port(0)).collisions, collisions);
  });

  it('is heard with suppression off', async () => {
    await rig.start({ uarts: [{ rs485: true, echoSuppression: false }], nodes: { out: ['out'], in: ['in'] } });
    await rig.completes('out', { payload: 'A\n' });
    assert.deepEqual(await rig.payloads('in', 1), ['A\n']);
  });

  it('does not meet a write, which waits until a request has its reply', async () => {
    await rig.start({ uarts: [{ rs485: true, responseMs: 10_000 }], nodes: { request: ['request'], out: ['out'] } });
    await rig.control('answer', 0, [{ when: '41', send: 'gap=50000 61 0A' }]);
    await Promise.all([rig.completes('request', { payload: 'A' }), rig.completes('out', { payload: 'B' })]);
    const words = Buffer.from((await rig.wire(0, 'TR')).map(({ value }) => value)).toString();
    assert.match(words, /^A+a\nB+$/);
  });
});
