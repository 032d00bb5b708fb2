'use strict';
const assert = require('node:assert/strict');
const { bytesOf, counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');

describe('the control node', () => {
  const rig = useRig('open');
  const nodes = { control: ['control'], in: ['in'], out: ['out'] };
  const start = (uart = {}) => rig.start({ uarts: [uart], nodes });
  const set = async (payload) => (await rig.completes('control', { payload })).payload;
  const line = async () => {
    const { baud, format } = await rig.port(0);
    return `${baud} ${format}`;
  };

  it('answers a message without a payload with the settings, and keeps its other properties', async () => {
    await start();
    const { payload, topic, port } = await rig.completes('control', { topic: 't' });
    assert.equal(topic, 't');
    assert.deepEqual(payload, {
      ...{ port, baud: 9600, actualBaud: 9600, dataBits: 8, parity: 'none', stopBits: 1 },
      ...{ rts: true, cts: true, enabled: true, receive: true, sleep: false, shutdown: false },
      ...{ serialport: port, serialbaud: 9600, databits: 8, stopbits: 1, dtr: 'none', dsr: 'none' },
    });
  });

  it("takes its own keys and the serial node's, and shows the settings", async () => {
    await start();
    await set({ baud: 19200, dataBits: 7, parity: 'even', stopBits: 2 });
    assert.equal(await line(), '19200 7E2');
    const reply = await set({ serialbaud: '57600', databits: '8', parity: 'odd', stopbits: '1' });
    assert.equal(await line(), '57600 8O1');
    assert.equal(rig.red.status('control').text, '57600,8,O,1');
    await set({ ...reply, serialbaud: 4800 });
    assert.equal(await line(), '4800 8O1');
  });

  it('turns the output into Buffers with bin', async () => {
    await start();
    await set({ serialbaud: 9600, bin: 'bin' });
    await rig.send(0, '41 0A');
    assert.deepEqual(await rig.payloads('in', 1), [bytesOf('41 0A')]);
  });

  it('changes the line only after what was queued before', async () => {
    await start({ baud: 2400 });
    await rig.red.inject('out', { payload: counting(40) });
    await set({ baud: 57600 });
    const sent = await rig.wire(0, 'T');
    assert.equal(sent.length, 40);
    assert.ok(sent.slice(1).every(({ at }, i) => at - sent[i].at > 4.1));
  });

  it('sets RTS and reads CTS, without cutting the frame that is arriving', async () => {
    await start();
    await rig.send(0, '41');
    await rig.quiet(0);
    for (const [rts, asserted] of [
      [false, false],
      ['high', true],
      ['low', false],
      [true, true],
    ]) {
      assert.equal((await set({ rts })).rts, asserted);
      assert.equal((await rig.port(0)).rts, asserted ? 0 : 1);
    }
    await rig.control('cts', 0, 'stop');
    assert.equal((await set({})).cts, false);
    await rig.send(0, '42 0A');
    assert.deepEqual(await rig.payloads('in', 1), ['AB\n']);
  });

  it('switches the receiver off while sending goes on', async () => {
    await start();
    await set({ receive: false });
    await rig.send(0, '41 0A');
    await rig.quiet(0);
    await rig.completes('out', { payload: 'X' });
    await set({ receive: true });
    await rig.send(0, '42 0A');
    assert.deepEqual(await rig.payloads('in', 1), ['B\n']);
  });

  it('stops the port, and starts it again with a setting', async () => {
    await start();
    for (const setting of [{ serialbaud: 9600 }, { rts: 'high' }, { enabled: 'true' }]) {
      assert.equal((await set({ enabled: false })).enabled, false);
      await rig.red.shows('grey', 'control', 'in', 'out');
      await rig.fails('out', { payload: 'X' }, /stopped.*"enabled": true/);
      await rig.send(0, '41 0A');
      await rig.quiet(0);
      assert.equal((await set(setting)).enabled, true);
    }
    await rig.send(0, '42 0A');
    assert.deepEqual(await rig.payloads('in', 1), ['B\n']);
    assert.equal((await rig.sent(0)).length, 0);
  });

  it('doubles no message when a running port is enabled', async () => {
    await start();
    await set({ enabled: true });
    await set({ enabled: true });
    await rig.send(0, '41 0A 42 0A');
    assert.deepEqual(await rig.payloads('in', 2), ['A\n', 'B\n']);
  });

  for (const [where, msg] of Object.entries({ payload: { payload: { flush: true } }, message: { flush: true } })) {
    it(`drops the unfinished frame with flush in the ${where}`, async () => {
      await start();
      await rig.send(0, '78 78');
      await rig.quiet(0);
      await rig.completes('control', msg);
      await rig.send(0, '41 0A');
      assert.deepEqual(await rig.payloads('in', 1), ['A\n']);
    });
  }

  it('fails a bad message, and applies no part of it', async () => {
    await start({ flow: 'rtscts' });
    const before = await set({});
    for (const [payload, pattern] of [
      [{ parity: 'sometimes' }, /parity is "sometimes"/],
      [{ stopBits: 1.5 }, /1.5 stop bits.*8 data bits/],
      [{ rts: false }, /rts.*RTS\/CTS/],
      [{ sleep: 'deeply' }, /sleep is "deeply"/],
      [{ trigger: 16 }, /trigger is 16/],
      [{ baud: 23e6 }, /out of reach/],
      [{ serialbaud: 4800 }, /serialbaud is 4800.*baud is 19200/],
      [{ out: 'count' }, /out is "count".*length/],
    ])
      await rig.fails('control', { payload: { baud: 19200, receive: false, ...payload } }, pattern);
    assert.deepEqual(await set({}), before);
    assert.equal(await line(), '9600 8N1');
  });
});
