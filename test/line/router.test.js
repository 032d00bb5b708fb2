'use strict';
const assert = require('node:assert/strict');
const { show } = require('../modbus/wire');
const { useSite } = require('../simulation/site');
const { frame, readOf, rule } = require('../support/rtu');

const text = (string) => show(Buffer.from(string));
const RAW = ['gateway', { mode: 'raw', tcpPort: 1502 }];

describe('bytes that are no reply', () => {
  const site = useSite();
  function client() {
    const chunks = [];
    const socket = site.network.connect(1502, (bytes) => chunks.push(bytes));
    return { ...socket, heard: () => Buffer.concat(chunks).toString('latin1') };
  }

  const AROUND = {
    'straight behind a reply': ['', '1.0\n$FIX,1\n', {}, '1.0', '$FIX,1\n'],
    'on both sides of a reply with a start marker': ['', 'junk#1.0\nX\n', { waitfor: '#' }, '1.0', 'junkX\n'],
    'behind a reply of several lines': ['', 'a\nOK\nRING\n', { replyEnds: ['OK'] }, 'a\nOK', 'RING\n'],
    'that end a line begun before the request': ['$FI', 'X,1\n1.0\n', {}, '1.0', '$FIX,1\n'],
  };
  for (const [name, [before, after, more, reply, others]] of Object.entries(AROUND)) {
    it(`reach a raw client ${name}`, async () => {
      await site.start({ raw: RAW, request: ['request', {}], in: ['in', {}] }, { strip: true });
      const { heard } = client();
      site.chip.answer(0, [rule(text('?'), text(after))]);
      await site.run(20);
      if (before) site.chip.send(0, text(before));
      await site.run(20);
      const input = site.red.inject('request', { payload: '?', ...more });
      assert.deepEqual(await site.finish(input), [reply]);
      await site.run(50);
      assert.equal(heard(), others);
    });
  }

  const REPLY = frame('01 03 02 00 07');
  const ALARM = text('ALARM 17\n');
  const MODBUS = {
    '0.7 s after a Modbus time-out': `gap=900000 ${ALARM}`,
    'on both sides of a late Modbus reply': `gap=400000 ${text('ALARM')} ${REPLY} ${text(' 17\n')}`,
    'while a Modbus reply is awaited in vain': ALARM,
    'before a Modbus reply': `${ALARM} gap=20000 ${REPLY}`,
    'straight behind a Modbus reply': `${REPLY} ${ALARM}`,
  };
  for (const [name, tokens] of Object.entries(MODBUS)) {
    it(`reach a raw client ${name}`, async () => {
      await site.start({ raw: RAW, modbus: ['modbus', { timeoutMs: 200 }] });
      const { heard } = client();
      site.chip.answer(0, [rule(readOf(1, 0), tokens)]);
      site.ask('modbus', {});
      await site.run(1200);
      assert.equal(heard(), 'ALARM 17\n');
    });
  }

  it('free the line within 2 s when the gateway of a raw client with much to send is deleted', async () => {
    const out = ['out', {}];
    await site.start({ raw: RAW, out }, { baud: 9600 });
    client().write(Buffer.alloc(60_000, 'x'));
    await site.run(500);
    const deletedAt = site.host.clock.now();
    await site.start({ out }, { baud: 9600 });
    const input = site.ask('out', 'y');
    await site.run(5000, () => input.ends.length);
    assert.deepEqual([input.ends, input.endedAt - deletedAt < 2000], [[undefined], true]);
  });
});
