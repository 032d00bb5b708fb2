'use strict';
const assert = require('node:assert/strict');
const { rig, everyCutting } = require('./rig');

describe('framing by length', () => {
  it('gets back in step after a silence', () => {
    const line = rig({ split: 'length', length: 4, silenceMs: 50 });
    line.rx('03 04').gap(200).rx('01 02 03 04').gap(200).rx('11 12').gap(10).rx('13 14').gap(200);
    assert.deepEqual(line.told(), ['01 02 03 04', '11 12 13 14']);
  });

  it('counts the start marker, and looks for it again after each frame', () => {
    assert.deepEqual(everyCutting({ split: 'length', length: 3, start: [0xaa] }, '00 AA AA 01 02 AA 03 04'), [
      'AA AA 01',
      'AA 03 04',
    ]);
  });

  it('gives single bytes for a length of 0', () => {
    assert.deepEqual(everyCutting({ split: 'length', length: 0 }, '01 02'), ['01', '02']);
  });
});
