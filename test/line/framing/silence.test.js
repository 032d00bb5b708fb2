'use strict';
const assert = require('node:assert/strict');
const { rig } = require('./rig');

describe('framing by silence', () => {
  const options = { split: 'silence', silenceMs: 50 };

  it('ends a frame at each long gap', () => {
    const line = rig(options).rx('03 04').gap(200).rx('01 02 03 04').gap(200).rx('11 12').gap(10).rx('13 14').gap(200);
    assert.deepEqual(line.told(), ['03 04', '01 02 03 04', '11 12 13 14']);
  });

  it('allows for a word that is under way', () => {
    const line = rig(options).rx('01 02');
    assert.equal(line.framer.deadline, 53);
    assert.deepEqual(line.gap(50.5).told(), []);
    assert.deepEqual(line.gap(0.5).told(), ['01 02']);
    assert.equal(line.framer.deadline, Infinity);
  });

  it('does not take a late read for silence', () => {
    assert.deepEqual(rig(options).rx('01').rx('02', { firstAt: 900, lastAt: 900 }).gap(999).told(), ['01 02']);
  });

  it('leaves a frame of exactly maxFrame whole, and loses nothing of a longer one', () => {
    const line = rig({ ...options, maxFrame: 2 })
      .rx('01 02')
      .gap(60)
      .rx('03 04 05')
      .gap(60);
    assert.deepEqual(line.told(), ['01 02', '03 04 [overflow] partial', '05 [overflow] partial']);
  });

  it('waits for the start marker, and forgets half of one', () => {
    const line = rig({ ...options, start: [1, 2] })
      .rx('09 01')
      .gap(60)
      .rx('02 09 01 02 03')
      .gap(60);
    assert.deepEqual(line.told(), ['01 02 03']);
  });
});
