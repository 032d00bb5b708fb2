'use strict';
const assert = require('node:assert/strict');
const { rig, everyCutting } = require('./rig');

describe('framing by time window', () => {
  const options = { split: 'timeout', windowMs: 3 };

  it('splits inside a read by the time of each byte', () => {
    assert.deepEqual(everyCutting(options, '01 02 03 04 05 06 07'), ['01 02 03', '04 05 06']);
  });

  it('ends the frame when the window closes on a quiet line', () => {
    const line = rig(options).rx('01 02');
    assert.equal(line.framer.deadline, 4);
    assert.deepEqual(line.gap(1).told(), []);
    assert.deepEqual(line.gap(1).told(), ['01 02']);
  });

  it('counts from the first byte of the start marker', () => {
    assert.deepEqual(everyCutting({ ...options, windowMs: 4, start: [1, 2, 3] }, '09 01 02 03 04 05'), ['01 02 03 04']);
  });

  it('gives single bytes for a window of 0', () => {
    assert.deepEqual(everyCutting({ ...options, windowMs: 0 }, '01 02 03'), ['01', '02', '03']);
  });
});
