'use strict';
const assert = require('node:assert/strict');
const { crc16modbus } = require('crc');
const { mend } = require('../../dist/src/common');

const run = (from, to, burst, copies = 1) => ({ from, to, burst, copies });
const withCrc = (text) => {
  const crc = crc16modbus(text);
  return Buffer.from([...Buffer.from(text), crc & 0xff, crc >> 8]);
};
const sized = (size) => (tried) =>
  tried.length >= size && crc16modbus(Buffer.from(tried.subarray(0, size))) === 0 ? size : undefined;

describe('mending by checksum', () => {
  const sent = withCrc('abbcdde');
  const heard = (text, ...more) => Buffer.concat([Buffer.from(text), sent.subarray(-2), Buffer.from(more)]);
  const mended = (bytes, suspects) => {
    const result = mend(bytes, suspects, 16, sized(sent.length));
    return result && [Buffer.from(result.frame), result.used];
  };

  it('finds the guilty run of each burst among innocent ones', () => {
    const suspects = [run(0, 2, 1), run(2, 4, 1), run(5, 7, 2, 2), run(7, 10, 2, 2)];
    assert.deepEqual(mended(heard('aabbcddeee', 0x55), suspects), [sent, 12]);
  });

  it('spares a burst that holds no copy', () => {
    assert.deepEqual(mended(heard('aabbcdde'), [run(0, 2, 1), run(5, 7, 2)]), [sent, 10]);
  });

  it('gives nothing if no try passes, or two do', () => {
    assert.equal(mended(heard('aabbcdXe'), [run(0, 2, 1), run(2, 4, 1)]), undefined);
    assert.equal(
      mend(Buffer.from('aabb'), [run(0, 2, 1), run(2, 4, 1)], 8, () => 3),
      undefined,
    );
  });

  it('makes no more tries than the checksum can bear', () => {
    const tries = (bits, bursts) => {
      let count = 0;
      const suspects = Array.from({ length: 4 * bursts }, (_, i) => run(2 * i, 2 * i + 2, i >> 2));
      mend(Buffer.alloc(100), suspects, bits, () => void count++);
      return count;
    };
    assert.deepEqual([tries(8, 1), tries(8, 2), tries(16, 2), tries(16, 4), tries(16, 5)], [4, 0, 24, 512, 0]);
  });
});
