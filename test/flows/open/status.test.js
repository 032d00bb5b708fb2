'use strict';
const assert = require('node:assert/strict');
const { counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('the status node', () => {
  const rig = useRig('open');
  const events = () => rig.red.messages('status.out').filter(({ topic }) => topic !== 'status');

  it('answers a message with the state and the counters', async () => {
    await rig.start({ uarts: [{ baud: 19200 }], nodes: { in: ['in'], out: ['out'], status: ['status'] } });
    await rig.completes('out', { payload: 'ABC' });
    await rig.send(0, '41 0A');
    const [{ port }] = await rig.red.received('in.out');
    const { payload, topic, job } = await rig.completes('status', { job: 7 });
    const { state, error, revision, referenceHz, resets, interrupts, uarts } = payload;
    assert.deepEqual(
      [topic, job, state, error, revision, referenceHz, resets, interrupts],
      ['status', 7, 'ready', null, 0xc2, 3_686_400, 0, rig.target.hasIrqLine],
    );
    const { busyPercent, ...counts } = uarts[0];
    assert(busyPercent >= 0 && busyPercent < 100);
    assert.deepEqual(counts, {
      ...{ uart: 0, state: 'ready', port, baud: 19200, actualBaud: 19200, rxBytes: 2, txBytes: 3 },
      ...{ overruns: 0, overflows: 0, parityErrors: 0, framingErrors: 0, noiseErrors: 0, lineErrors: 0, breaks: 0 },
      doubled: 0,
      mends: 0,
      discardedBytes: 0,
      ...{ queuedBytes: 0, queuedRequests: 0, cts: true, skippedPolls: 0, units: {} },
    });
    assert.deepEqual([uarts[1].state, uarts[1].baud], ['closed', null]);
  });

  it('counts the bytes that wait for a stopped line', async () => {
    await rig.start({ uarts: [{ flow: 'rtscts', baud: 57600 }], nodes: { out: ['out'], status: ['status'] } });
    await rig.control('cts', 0, 'stop');
    const completed = rig.completes('out', { payload: counting(300) });
    const [{ queuedBytes, cts }] = (await rig.completes('status', {})).payload.uarts;
    assert.deepEqual([queuedBytes, cts], [300, false]);
    await rig.control('cts', 0, 'go');
    await completed;
  });

  it('reports each change of state unasked', async () => {
    await rig.start({ chip: { retryMs: 20 }, uarts: [{}], nodes: { in: ['in'], status: ['status'] } });
    await rig.control('brownout');
    const reports = await rig.payloads('status', 3);
    assert.deepEqual(
      reports.map(({ state, resets }) => [state, state === 'ready' && resets]),
      [
        ['ready', 0],
        ['fault', false],
        ['ready', 1],
      ],
    );
    assert.deepEqual(
      reports.map(({ uarts }) => uarts[0].state),
      ['ready', 'fault', 'ready'],
    );
    assert.match(reports[1].error, /lost its settings/);
  });

  it('reports at an interval', async () => {
    await rig.start({ nodes: { status: ['status', { intervalMs: 20 }] } });
    const reports = await rig.payloads('status', rig.red.messages('status.out').length + 3);
    assert.deepEqual(
      reports.slice(-3).map(({ state }) => state),
      ['ready', 'ready', 'ready'],
    );
  });

  it('sends line events, named in topic, only if asked to', async () => {
    const nodes = { in: ['in'], control: ['control'], status: ['status', { events: true }], plain: ['status'] };
    await rig.start({ uarts: [{ special: '#\\x03' }], nodes });
    const { port } = await rig.completes('control', {});
    const steps = [
      [() => rig.send(0, 'break'), 'break', {}],
      [() => rig.control('cts', 0, 'stop'), 'cts', { cts: false }],
      [() => rig.control('cts', 0, 'go'), 'cts', { cts: true }],
      [() => rig.send(0, '41 23'), 'special', { character: 0x23 }],
      [() => rig.send(0, '03 0A'), 'special', { character: 0x03 }],
      [() => rig.quiet(0).then(() => rig.completes('control', { payload: { sleep: true } })), 'sleep', {}],
      [() => rig.completes('control', { payload: { sleep: false } }), 'wake', {}],
    ];
    for (const [i, [act, topic]] of steps.entries()) {
      await act();
      await until(() => events().length > i, `the event ${topic}`);
    }
    assert.deepEqual(
      events().map(({ topic, payload }) => [topic, payload]),
      steps.map(([, topic, more]) => [topic, { ...more, port, uart: 0 }]),
    );
    assert.ok((await rig.payloads('in', 1))[0].endsWith('A#\x03\n'));
    assert.deepEqual(
      rig.red.messages('plain.out').map(({ topic }) => topic),
      ['status'],
    );
  });
});
