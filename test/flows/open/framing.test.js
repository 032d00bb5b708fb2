'use strict';
const assert = require('node:assert/strict');
const { bytesOf, counting, joined } = require('../../support/flows');
const { useRig } = require('../../support/rig');

describe('frames from the far end', () => {
  const rig = useRig('open');
  const start = (uart) => rig.start({ uarts: [{ payload: 'buffer', ...uart }], nodes: { in: ['in'] } });
  /** Each input ends with a whole frame, so one too many would show before the last. */
  async function gives(tokens, ...frames) {
    await rig.send(0, tokens);
    assert.deepEqual(await rig.payloads('in', frames.length), frames.map(bytesOf));
  }

  it('keep their start byte and delimiter, and name the port', async () => {
    await rig.start({ uarts: [undefined, { start: '$' }], nodes: { in: ['in', { port: 'uart1' }] } });
    await rig.send(1, '78 24 41 0A 79 24 42 0A');
    assert.deepEqual(await rig.payloads('in', 2), ['$A\n', '$B\n']);
    const [msg] = rig.red.messages('in.out');
    assert.deepEqual(Object.keys(msg).sort(), ['_msgid', 'payload', 'port', 'timestamp']);
    assert.equal(msg.port, rig.nameOf(1));
  });

  it('end on a two-byte delimiter only where its bytes are together', async () => {
    await start({ delimiter: '0x0d0a', strip: true });
    await gives('41 0D 42 0A 43 0D gap=20000 0A 44 0D 0D 0A', '41 0D 42 0A 43', '44 0D');
  });

  it('hold the whole of CR LF, so that LF does not open the next', async () => {
    await start({ delimiter: '\\r\\n' });
    await gives('41 0D 0A 42 0D 0A', '41 0D 0A', '42 0D 0A');
  });

  it('start on two bytes and wait for one more after the end marker', async () => {
    await start({ start: '0x1002', delimiter: '0x1004', trailer: 1 });
    await gives('FF 10 02 41 42 10 04 gap=20000 10 10 02 43 10 04 04', '10 02 41 42 10 04 10', '10 02 43 10 04 04');
  });

  it('may start and end on the same byte', async () => {
    await start({ start: '0x7e', delimiter: '0x7e' });
    await gives('00 7E 41 42 7E 7E 43 7E', '7E 41 42 7E', '7E 43 7E');
  });

  it('take every escape in a marker, also a repeated one', async () => {
    await start({ start: '\\e\\t\\t', delimiter: '\\0\\f\\0' });
    await gives('65 09 09 1B 09 09 41 00 42 00 0C 00', '1B 09 09 41 00 42 00 0C 00');
  });

  it('that carry their length may hold any byte', async () => {
    await start({ split: 'prefix', start: '0xfe', prefixOffset: 1, prefixAdjust: 5 });
    await gives('FE 03 61 01 0A FE 03 94 FE 00 21 02 23', 'FE 03 61 01 0A FE 03 94', 'FE 00 21 02 23');
  });

  it('may carry their length in two bytes', async () => {
    await start({ split: 'prefix', prefixType: 'uint16le', prefixAdjust: 2 });
    await gives('02 00 41 42 00 00 01 00 43', '02 00 41 42', '00 00', '01 00 43');
  });

  const MID_PACKET = '03 04 gap=200000 01 02 03 04 gap=200000 11 12 gap=10000 13 14';

  it('of a fixed length get back in step after a silence', async () => {
    await start({ split: 'length', length: 4, silenceMs: 50 });
    await gives(MID_PACKET, '01 02 03 04', '11 12 13 14');
  });

  it('end on a silence, but not on a shorter gap', async () => {
    await start({ split: 'silence', silenceMs: 50 });
    await gives(MID_PACKET, '03 04', '01 02 03 04', '11 12 13 14');
  });

  it('are split by the gaps on the wire, also while Node-RED stalls', async () => {
    await start({ split: 'silence', silenceMs: 30 });
    await rig.send(0, 'gap=50000 41 42 gap=200000 43 gap=200000 44');
    await rig.red.stall(600);
    assert.deepEqual(await rig.payloads('in', 3), ['41 42', '43', '44'].map(bytesOf));
  });

  it('end a fixed time after their first byte', async () => {
    await start({ split: 'timeout', windowMs: 250 });
    await gives('41 gap=50000 42 gap=400000 43', '41 42', '43');
  });

  it('come a byte at a time with a length of 1', async () => {
    await start({ split: 'length', length: 1 });
    await gives('41 42 43', '41', '42', '43');
  });

  for (const mode of [
    { delimiter: '0xff' },
    { split: 'silence', silenceMs: 100 },
    { split: 'timeout', windowMs: 400 },
  ]) {
    it(`longer than maxFrame come in marked pieces and lose no byte (${mode.split ?? 'delimiter'})`, async () => {
      await start({ maxFrame: 16, ...mode });
      await rig.send(0, 'count=39 FF');
      const pieces = await rig.red.received('in.out', 3);
      assert.deepEqual(joined(pieces), Buffer.concat([counting(39), bytesOf('FF')]));
      assert.deepEqual(
        pieces.map(({ payload, errors, partial }) => [payload.length, errors, partial]),
        [16, 16, 8].map((length) => [length, ['overflow'], true]),
      );
    });
  }

  it('reach every in node, each with bytes of its own', async () => {
    const spoil = {
      id: 'spoil',
      z: 'tab',
      type: 'function',
      func: 'msg.payload.fill(0); return msg;',
      wires: [['a.out']],
    };
    const flow = rig.flow({ uarts: [{ payload: 'buffer' }], nodes: { a: ['in'], b: ['in'] }, extra: [spoil] });
    flow.find(({ id }) => id === 'a').wires = [['spoil']];
    await rig.red.deploy(flow);
    await rig.red.shows('green', 'a', 'b');
    await rig.send(0, '41 0A');
    assert.deepEqual(await rig.payloads('a', 1), [bytesOf('00 00')]);
    assert.deepEqual(await rig.payloads('b', 1), [bytesOf('41 0A')]);
  });
});
