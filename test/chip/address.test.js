'use strict';
const assert = require('node:assert/strict');
const { i2cAddress, strapsOf } = require('../../dist/src/chip');

describe('i2cAddress', () => {
  it("follows the datasheet's table, in both directions", () => {
    const table = {
      DGND: { DGND: 0x6c, VL: 0x61, SCL: 0x62, SDA: 0x63 },
      VL: { DGND: 0x64, VL: 0x65, SCL: 0x66, SDA: 0x67 },
      SCL: { DGND: 0x68, VL: 0x69, SCL: 0x6a, SDA: 0x6b },
      SDA: { DGND: 0x60, VL: 0x6d, SCL: 0x6e, SDA: 0x6f },
    };
    for (const [a1, row] of Object.entries(table)) {
      for (const [a0, address] of Object.entries(row)) {
        assert.equal(i2cAddress(a1, a0), address);
        assert.deepEqual(strapsOf(address), { a1, a0 });
      }
    }
    assert.equal(strapsOf(0x5c), undefined);
  });
});
