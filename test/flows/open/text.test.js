'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS, bytesOf } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('text on the line', () => {
  const rig = useRig('open');
  const start = (...uarts) => rig.start({ uarts, nodes: uarts[1] ? BOTH_WAYS : { in0: ['in'], out0: ['out'] } });

  it('keeps a UTF-8 character that arrives in two reads', async () => {
    await start({ strip: true }, { split: 'none' });
    for (const uart of [0, 1]) await rig.send(uart, '35 C2 gap=30000 B0 43 20 E2 82 gap=30000 AC 0A');
    assert.deepEqual(await rig.payloads('in0', 1), ['5°C €']);
    await rig.intact('in1', 9);
    assert.equal((await rig.payloads('in1', 1)).join(''), '5°C €\n');
    assert.deepEqual(rig.red.logged('warn'), []);
  });

  it('keeps a UTF-8 character that is split between two frames', async () => {
    await start({ split: 'length', length: 2 });
    await rig.send(0, '41 E2 82 AC');
    assert.deepEqual(await rig.payloads('in0', 2), ['A', '€']);
  });

  it('is Latin-1 in both directions when so set, and a Buffer is never decoded', async () => {
    await start({ encoding: 'latin1', strip: true }, { encoding: 'latin1', strip: true, payload: 'buffer' });
    for (const uart of [0, 1]) await rig.send(uart, '32 31 2E 35 B0 43 20 E6 0A');
    assert.deepEqual(await rig.payloads('in0', 1), ['21.5°C æ']);
    assert.deepEqual(await rig.payloads('in1', 1), [bytesOf('32 31 2E 35 B0 43 20 E6')]);
    await rig.fails('out0', { payload: '5 €' }, /"€".*latin1/);
    await rig.completes('out0', { payload: '°C' });
    assert.deepEqual(await rig.sent(0), bytesOf('B0 43'));
  });

  it('is hex digits in both directions when so set', async () => {
    await start({ encoding: 'hex' });
    await rig.send(0, '00 FE 0A');
    assert.deepEqual(await rig.payloads('in0', 1), ['00fe0a']);
    await rig.fails('out0', { payload: '01 F' }, /pairs of hex digits/);
    await rig.completes('out0', { payload: '01 fF' });
    assert.deepEqual(await rig.sent(0), bytesOf('01 FF'));
  });

  for (const encoding of ['utf8', 'ascii']) {
    it(`that is not ${encoding} shows so, with one warning that gives the remedy`, async () => {
      await start({ encoding });
      await rig.send(0, '41 E6 0A B0 0A');
      assert.deepEqual(await rig.payloads('in0', 2), ['A\ufffd\n', '\ufffd\n']);
      await until(() => rig.red.logged('warn').length);
      assert.equal(rig.red.logged('warn').length, 1);
      assert.match(rig.red.logged('warn')[0], /latin1 or payload to buffer/);
    });
  }

  it('is logged in hex with trace on', async () => {
    await start({ trace: true });
    await rig.completes('out0', { payload: 'AT' });
    await rig.send(0, 'FE');
    await until(() => rig.red.logged('info').some((text) => /uart0 received FE$/.test(text)));
    assert.equal(rig.red.logged('info').filter((text) => /uart0 sending 41 54$/.test(text)).length, 1);
  });
});
