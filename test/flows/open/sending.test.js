'use strict';
const assert = require('node:assert/strict');
const { bytesOf, counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');

describe('the out node', () => {
  const rig = useRig('open');
  const start = (uart = {}) => rig.start({ uarts: [uart], nodes: { out: ['out'] } });

  it('sends every type of payload, each with the suffix', async () => {
    await start({ append: '0x0d' });
    const loop = {};
    loop.self = loop;
    await rig.completes('out', {});
    await rig.fails('out', { payload: loop }, /cannot be written as JSON/);
    for (const payload of [bytesOf('03'), 'AT', 65, Uint8Array.of(1, 255), { a: 1 }, [1, 2], null, true, ''])
      await rig.completes('out', { payload });
    const expected = '03 0D 41 54 0D 36 35 0D 01 FF 0D 7B 22 61 22 3A 31 7D 0D 5B 31 2C 32 5D 0D';
    assert.deepEqual(await rig.sent(0), bytesOf(`${expected} 6E 75 6C 6C 0D 74 72 75 65 0D 0D`));
  });

  it('sends a Buffer alone where there is no suffix, and completes an empty one', async () => {
    await start();
    for (const hex of ['', '03', '']) await rig.completes('out', { payload: bytesOf(hex) });
    assert.deepEqual(await rig.sent(0), bytesOf('03'));
  });

  it('appends a byte above 0x7F to a text as that byte', async () => {
    await start({ append: '0xff0d0a' });
    await rig.completes('out', { payload: 'é' });
    assert.deepEqual(await rig.sent(0), bytesOf('C3 A9 FF 0D 0A'));
  });

  it('completes once the last stop bit has left, not before', async () => {
    // A character takes 91 ms, so an early end would be seen.
    await start({ baud: 110 });
    await rig.completes('out', { payload: 'AB' });
    const sent = await rig.wire(0, 'T');
    assert.equal(sent.length, 2);
    if (rig.board) assert.ok(Number(rig.red.messages('out.done')[0].receivedAt) / 1e6 >= sent[1].at);
  });

  it('sends a burst of messages in order, and completes each once', async () => {
    await start({ baud: 57600 });
    const all = counting(600);
    const messages = Array.from({ length: 200 }, (_, i) => ({ i, payload: all.subarray(3 * i, 3 * i + 3) }));
    await rig.outcomes('out', ...messages);
    assert.deepEqual(await rig.sent(0), all);
    assert.deepEqual(
      rig.red.messages('out.done').map(({ i }) => i),
      messages.map(({ i }) => i),
    );
  });

  it('changes the rate for good with baudrate, behind what was queued before', async () => {
    await start();
    await rig.outcomes('out', { payload: 'AAAA' }, { payload: 'BBBB', baudrate: '2400' }, { payload: 'CCCC' });
    const times = (await rig.wire(0, 'T')).map(({ at }) => at);
    const shortestWord = (from) => Math.min(...[1, 2, 3].map((i) => times[from + i] - times[from + i - 1]));
    assert.deepEqual(
      [0, 4, 8].map((from) => shortestWord(from).toFixed(2)),
      ['1.04', '4.17', '4.17'],
    );
    await rig.completes('out', { baudrate: 19200 });
    assert.equal((await rig.port(0)).baud, 19200);
    assert.equal((await rig.sent(0)).toString(), 'AAAABBBBCCCC');
  });

  it('sends a break between the messages around it', async () => {
    await start();
    await rig.outcomes('out', { payload: 'A' }, { break: 30, payload: 'B' }, { break: 5 });
    const events = await rig.wire(0, 'TB');
    assert.equal(events.map(({ kind }) => kind).join(''), 'TBTB');
    assert.ok(events[1].at - events[0].at >= 30);
    assert.equal((await rig.sent(0)).toString(), 'AB');
  });

  it('fails a bad message, and changes and sends nothing', async () => {
    await start({ dataBits: 7 });
    for (const [msg, pattern] of [
      [{ baudrate: 'fast' }, /baudrate is "fast"/],
      [{ baudrate: 0 }, /baudrate is 0/],
      [{ baudrate: 23e6 }, /out of reach/],
      [{ baudrate: 19200, break: -1 }, /break is -1/],
      [{ baudrate: 19200, trigger: 16 }, /trigger is 16/],
      [{ baudrate: 19200, delayBits: 4 }, /no trigger/],
      [{ baudrate: 19200, address: 5 }, /multidrop is off/],
      [{ baudrate: 19200, payload: bytesOf('41 80') }, /0x80.*7 data bits/],
      [{ payload: Uint16Array.of(1) }, /typed array/],
    ])
      await rig.fails('out', { payload: 'X', ...msg }, pattern);
    await rig.completes('out', { payload: 'A' });
    assert.equal((await rig.sent(0)).toString(), 'A');
    assert.equal((await rig.port(0)).baud, 9600);
  });

  it('refuses more than its queue holds while the line is stopped, and a flush fails what waits', async () => {
    await rig.start({ uarts: [{ flow: 'rtscts' }], nodes: { out: ['out'], control: ['control'] } });
    await rig.control('cts', 0, 'stop');
    await rig.red.inject('out', { topic: 'first', payload: 'x'.repeat(8 * 1024 * 1024) });
    await rig.fails('out', { payload: 'A' }, /queue is full/);
    await rig.completes('control', { payload: { flush: true } });
    const [, flushed] = await rig.red.received('out.error', 2);
    assert.match(`${flushed.topic} ${flushed.error.message}`, /^first .*flush/);
    await rig.control('cts', 0, 'go');
    await rig.completes('out', { payload: 'B' });
    assert.equal((await rig.sent(0)).toString(), 'B');
  });
});
