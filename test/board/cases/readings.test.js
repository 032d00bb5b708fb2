'use strict';
// Board options: --wire pty, with any of --reading, --alt and --errata.
const assert = require('node:assert/strict');
const { setTimeout: delay } = require('node:timers/promises');
const { RAW } = require('../../support/flows');
const { useRig } = require('../../support/rig');

/** Letters only, so that none is an XON or an XOFF. */
const text = (length) => Buffer.from(Array.from({ length }, (_, i) => 0x41 + (i % 53)));

describe("the datasheet's further readings", () => {
  const rig = useRig('open');
  const nodes = { in: ['in'], out: ['out'], control: ['control'] };
  const start = (uart) => rig.start({ uarts: [{ ...RAW, baud: 115200, ...uart }], nodes });

  const FLOWS = {
    rtscts: [() => rig.control('cts', 0, 'stop'), () => rig.control('cts', 0, 'go')],
    xonxoff: [() => rig.send(0, '13 41').then(() => rig.intact('in', 1)), () => rig.send(0, '11')],
  };
  for (const [flow, [stop, go]] of Object.entries(FLOWS)) {
    it(`let nothing leave while ${flow} says stop, and all of it afterwards`, async () => {
      await start({ flow });
      await stop();
      const completed = rig.completes('out', { payload: text(100) });
      await delay(100);
      assert.deepEqual(await rig.wire(0, 'T'), []);
      await go();
      await completed;
      assert.deepEqual(await rig.sent(0, 100), text(100));
    });
  }

  for (const flow of ['none', 'xonxoff']) {
    it(`never pass a damaged message for sent, and let 8,000 bytes leave whole, with flow ${flow}`, async () => {
      await start({ flow });
      for (const mayFail of [true, false]) {
        await rig.control('record');
        const [{ error }] = await rig.outcomes('out', { payload: text(8000) });
        if (error && mayFail) assert.match(error, /lost a byte of this message/);
        else return assert.deepEqual([error, await rig.sent(0)], [undefined, text(8000)]);
      }
    });
  }

  it('keep a message for its trigger under RTS/CTS', async () => {
    await start({ flow: 'rtscts' });
    const completed = rig.completes('out', { payload: text(20), trigger: 2 });
    await delay(100);
    assert.deepEqual(await rig.wire(0, 'T'), []);
    await rig.completes('control', { payload: { trigger: 2 } });
    await completed;
    assert.deepEqual(await rig.sent(0, 20), text(20));
  });

  it('take two sleeping UARTs for no dead crystal', async () => {
    await rig.start({ uarts: [{}, {}], nodes: { control: ['control'], other: ['control', { port: 'uart1' }] } });
    for (const id of ['control', 'other']) await rig.completes(id, { payload: { sleep: true } });
    await delay(700);
    assert.deepEqual([rig.red.status('control').fill, rig.red.logged('error')], ['green', []]);
  });

  it('report each of four special characters', async () => {
    const uarts = [{ ...RAW, special: '0x01 0x02 0x03 0x04' }];
    await rig.start({ uarts, nodes: { status: ['status', { events: true }], in: ['in'] } });
    await rig.send(0, '41 04 01 42 03 02');
    await rig.intact('in', 6);
    const events = rig.red.messages('status.out').filter(({ topic }) => topic === 'special');
    assert.deepEqual(
      events.map(({ payload }) => payload.character),
      [4, 1, 3, 2],
    );
  });
});
