'use strict';
const assert = require('node:assert/strict');
const { isRead } = require('../../../dist/src/modbus/pdu');

describe('isRead', () => {
  it('holds only for requests known to change nothing', () => {
    const all = Array.from({ length: 256 }, (_, n) => n);
    assert.deepEqual(
      all.filter((fc) => isRead(Buffer.of(fc, 0))),
      [1, 2, 3, 4, 7, 11, 12, 17, 20, 24],
    );
    assert.deepEqual(
      all.filter((type) => isRead(Buffer.of(43, type))),
      [14],
    );
    assert.equal(isRead(Buffer.alloc(0)), false);
  });
});
