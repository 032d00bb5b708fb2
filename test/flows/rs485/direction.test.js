'use strict';
const assert = require('node:assert/strict');
const { bytesOf, counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

const REQUEST = '01 03 00 00 00 01 84 0A';
const BIT_MS = 1000 / 9600;
const WORD_MS = 10 * BIT_MS;

describe("RS-485's driver enable", () => {
  const rig = useRig('rs485');
  const start = (uart) =>
    rig.start({ uarts: [{ rs485: true, ...uart }], nodes: { out: ['out'], control: ['control'] } });
  /** As in `[TT]`: the driver goes on, two words leave, and it goes off. */
  const shape = (events) => events.map(({ kind, value }) => (kind === 'D' ? ']['[value] : kind)).join('');
  const released = () =>
    until(async () => {
      const events = await rig.wire(0, 'TBD');
      return shape(events).endsWith(']') && events;
    }, 'the driver to go off');

  it('is on from before the first start bit to after the last stop bit, and off in time for a reply', async () => {
    await start();
    await rig.completes('out', { payload: bytesOf(REQUEST) });
    const events = await released();
    assert.equal(shape(events), '[TTTTTTTT]');
    assert.ok(events[1].at - events[0].at >= WORD_MS - 0.001);
    assert.ok(events[9].at - events[8].at < 4);
  });

  it('leads and trails by the setup and hold times', async () => {
    await start({ setupBits: 5, holdBits: 12 });
    await rig.completes('out', { payload: 'A' });
    const [on, word, off] = await released();
    // A board whose service is woken late may load the FIFO long before it lets the transmitter go.
    assert.ok(word.at - on.at >= WORD_MS + 4.99 * BIT_MS);
    assert.equal(Math.round((off.at - word.at) / BIT_MS), 12);
  });

  it('is enabled once for a message longer than the FIFO', async () => {
    await start();
    await rig.completes('out', { payload: counting(300) });
    assert.equal(shape(await released()), `[${'T'.repeat(300)}]`);
    assert.deepEqual(await rig.sent(0), counting(300));
  });

  it('is enabled once for a multidrop address with its data', async () => {
    await start({ multidrop: true });
    await rig.completes('out', { address: 5, payload: 'AB' });
    assert.equal(shape(await released()), '[TTT]');
    assert.deepEqual(
      (await rig.wire(0, 'T')).map(({ value }) => value),
      [0x105, 0x41, 0x42],
    );
  });

  it('is on for a break, and for the data after it', async () => {
    await start();
    await rig.completes('out', { break: 10, payload: 'AB' });
    assert.equal(shape(await released()), '[BTT]');
  });

  it('stays on until the last byte is out when the port is closed under it', async () => {
    const status = ['status'];
    // At this rate the last word is on the line for 91 ms after the FIFO has emptied.
    const uarts = [{ rs485: true, baud: 110 }];
    await rig.start({ uarts, nodes: { status, out: ['out'] } });
    await rig.red.inject('out', { payload: bytesOf(REQUEST) });
    await rig.sent(0, 7);
    await rig.red.deploy(rig.flow({ uarts, nodes: { status } }), 'nodes');
    assert.equal(shape(await released()), '[TTTTTTTT]');
    assert.deepEqual(await rig.sent(0), bytesOf(REQUEST));
  });

  it('is not for the flow to set, and forbids a shutdown, which would turn it on', async () => {
    await start();
    await rig.fails('control', { payload: { rts: false } }, /rts.*RS-485/);
    await rig.fails('control', { payload: { shutdown: true } }, /shutdown is refused.*rs485/);
    assert.deepEqual(await rig.wire(0), []);
  });
});
