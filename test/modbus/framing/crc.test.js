'use strict';
const assert = require('node:assert/strict');
const { crc16, rtuFrame } = require('../../../dist/src/modbus/framing');
const { hex, show } = require('../wire');

describe('Modbus CRC', () => {
  it('gives the published check value', () => assert.equal(crc16(Buffer.from('123456789')), 0x4b37));

  it('ends an RTU frame, low byte first', () => {
    assert.equal(show(rtuFrame(1, hex('03 00 00 00 01'))), '01 03 00 00 00 01 84 0A');
  });

  it('never wraps unit 256 into a broadcast', () => assert.throws(() => rtuFrame(256, hex('03')), RangeError));
});
