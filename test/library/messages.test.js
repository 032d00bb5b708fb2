'use strict';
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { presets } = require('../../dist/src');
const { parseUart } = require('../../dist/src/line/settings');
const { PRESETS } = require('../../dist/src/line/settings/presets');
const { until } = require('../support/until');
const { useChips } = require('./rig');

describe("a UART's messages in the library", () => {
  const open = useChips();

  it("has the form's presets, each of which opens a UART", async () => {
    assert.deepEqual(Object.keys(presets), Object.keys(PRESETS));
    const chip = await open();
    for (const [id, preset] of Object.entries(presets)) {
      assert.deepEqual(parseUart(preset).value, parseUart(PRESETS[id]).value, id);
      await (await chip.openUart(preset)).close();
    }
  });

  it('gives checked frames with no reader of the bytes, and counts what is discarded', async () => {
    const chip = await open();
    const sender = await chip.openUart({ baud: 115200 });
    const gps = await chip.openUart({ ...presets.nmea, baud: 115200, uart: 1 });
    const messages = [];
    gps.on('message', (message) => messages.push(message));
    sender.write('abc$A*41\r\n!B*00\r\n');
    await until(() => messages.length === 2, 'two messages');
    assert.deepEqual(messages, [{ payload: '$A*41\r\n' }, { payload: '!B*00\r\n', errors: ['checksum'] }]);
    assert.deepEqual([gps.readableLength, (await chip.status()).uarts[1].discardedBytes], [0, 3]);
  });

  it('asks, and reads the reply at replyBaud', async () => {
    const chip = await open();
    const head = await chip.openUart({ ...presets.iec62056, responseMs: 8000 });
    const meter = await chip.openUart({ uart: 1, baud: 300, dataBits: 7, parity: 'even' });
    const heard = once(meter, 'message');
    const reply = head.request('\x06050\r\n', { replyBaud: 9600 });
    assert.deepEqual(await heard, [{ payload: '\x06050\r\n' }]);
    await meter.control({ baud: 9600 });
    setTimeout(() => meter.write('\x02(1)\x033'), 200);
    assert.deepEqual(await reply, { payload: '\x02(1)\x033', status: 'OK' });
    assert.equal((await head.control()).baud, 300);
    await assert.rejects(head.request('?', { replyRate: 1 }), /no option "replyRate"/);
    await assert.rejects(head.request('?', { replyBaud: 'fast' }), /replyBaud is "fast"/);
  });
});
