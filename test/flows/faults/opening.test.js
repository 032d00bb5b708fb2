'use strict';
// On the board: --wire pty
const assert = require('node:assert/strict');
const { withFaults } = require('../../support/faults');
const { useRig } = require('../../support/rig');
const { delay } = require('../../support/until');

describe('a chip that does not open', () => {
  const rig = withFaults(useRig('open'));
  const [device, group, bus] = rig.target.bus.kind === 'i2c' ? ['i2c-1', 'i2c', 'I2C'] : ['spidev0.0', 'spi', 'SPI'];

  const CAUSES = {
    'no permission': [['open', 'EACCES'], new RegExp(`/dev/${device}.*group "${group}"`), 700],
    'no such device': [['open', 'ENOENT'], new RegExp(`/dev/${device} does not exist.*Enable ${bus}`), 700],
    'no clock': [['crystal', 'dead'], /clock does not run.*3\.6864 MHz crystal/, 1500],
  };

  for (const [status, [fault, text, retryingMs]] of Object.entries(CAUSES)) {
    it(`for ${status} says so once, with the remedy, and comes up by itself when that is mended`, async () => {
      await rig.deployInto(fault, { chip: { retryMs: 200 }, uarts: [{}], nodes: { out: ['out'], in: ['in'] } });
      await rig.fails('out', { payload: 'A' }, text);
      await rig.red.shows('red', 'out', 'in');
      await delay(retryingMs);
      await rig.fails('out', { payload: 'A' }, text);
      assert.deepEqual(
        rig.red.statuses('in').flatMap(({ fill, text }) => (fill === 'red' ? text : [])),
        [status],
      );

      await rig.control(fault[0], 'ok');
      await rig.red.shows('green', 'out', 'in');
      await rig.completes('out', { payload: 'B' });
      assert.equal(String(await rig.sent(0, 1)), 'B');
      assert.equal(rig.complaints().length, 1, rig.complaints().join('\n'));
      assert.match(rig.red.logged('error')[0], text);
    });
  }

  it('at once still sends, exactly once, what it is given at the deploy', async () => {
    await rig.powerOn();
    if (rig.board) await rig.control('record');
    const first = { id: 'first', z: 'tab', type: 'inject', once: true, onceDelay: 0.001, wires: [['out']] };
    const props = [{ p: 'payload', v: 'A', vt: 'str' }];
    await rig.red.deploy(
      rig.flow({
        uarts: [{}],
        nodes: { out: ['out'] },
        extra: [{ ...first, props, payload: 'A', payloadType: 'str' }],
      }),
    );
    await rig.red.received('out.done');
    await rig.completes('out', { payload: 'B' });
    assert.equal(rig.board ? (await rig.sent(0, 2)).length : (await rig.port(0)).sent, 2);
    assert.deepEqual(rig.red.messages('out.error'), []);
  });
});
