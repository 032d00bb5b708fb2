'use strict';
// Board options: --wire pty --bus i2c --i2c-hz 100000
const assert = require('node:assert/strict');
const { RAW, counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');

describe('I2C at 100 kHz', () => {
  const rig = useRig('open');

  it('flags no good data beside a special character', async () => {
    await rig.start({ uarts: [{ ...RAW, baud: 19200, special: '0x0A' }], nodes: { in: ['in'] } });
    await rig.send(0, 'count=2000');
    assert.deepEqual(await rig.intact('in', 2000), counting(2000));
  });
});
