'use strict';
// Board options: --wire pty, with --errata 100 or with none.
const assert = require('node:assert/strict');
const { PRESETS } = require('../../../dist/src/line/settings/presets');
const { useRig } = require('../../support/rig');
const { TELEGRAMS, TELEGRAM_FRAMING } = require('../../support/telegrams');

const errata = /--errata/.test(process.env.MAX3109_BOARD_OPTIONS);

describe('devices that only talk', () => {
  const rig = useRig('open');

  async function receive(uart, tokens, count) {
    await rig.start({ uarts: [uart], nodes: { in: ['in'] } });
    await rig.send(0, tokens.join(' '));
    return rig.red.received('in.out', count);
  }
  const tokens = TELEGRAMS.flatMap((telegram) => ['gap=30000', Buffer.from(telegram).toString('hex')]);
  const unmarked = (messages) => messages.filter(({ errors }) => !errors).map(({ payload }) => payload);

  if (errata) {
    it('a smart meter has no telegram changed without a mark (case 34)', async () => {
      const heard = await receive(TELEGRAM_FRAMING, tokens, 20);
      assert.ok(heard.some(({ payload }) => !TELEGRAMS.includes(payload)));
      for (const telegram of unmarked(heard)) assert.ok(TELEGRAMS.includes(telegram), telegram);
    });

    it('its checksum mends at least 18 of 20', async () => {
      const whole = unmarked(await receive({ ...TELEGRAM_FRAMING, checksum: 'dsmr' }, tokens, 20));
      assert.ok(whole.length >= 18, `${whole.length} are whole`);
      for (const telegram of whole) assert.ok(TELEGRAMS.includes(telegram), telegram);
    });
    return;
  }

  it('a smart meter has no telegram marked (case 34)', async () => {
    assert.deepEqual(unmarked(await receive(TELEGRAM_FRAMING, tokens, 20)), TELEGRAMS);
  });

  it('a DMX desk has a packet between each two breaks (case 35)', async () => {
    const packet = `00${'0000ff00'.repeat(50)}`;
    const heard = await receive(PRESETS.dmxIn, [...Array(6).fill(`break ${packet}`), 'break'], 6);
    assert.deepEqual(unmarked(heard), Array(6).fill(Buffer.from(packet, 'hex')));
  });
});
