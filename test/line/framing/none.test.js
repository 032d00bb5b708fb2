'use strict';
const assert = require('node:assert/strict');
const { rig } = require('./rig');

describe('no framing', () => {
  it('hands on each read', () => {
    assert.deepEqual(rig({ split: 'none' }).rx('01 0A 02').rx('03').told(), ['01 0A 02', '03']);
  });

  it('starts each at the start marker', () => {
    const line = rig({ split: 'none', start: [2], strip: true })
      .rx('09 02 41')
      .rx('42')
      .rx('02')
      .rx('43');
    assert.deepEqual(line.told(), ['41', '43']);
  });
});
