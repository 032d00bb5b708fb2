'use strict';
const assert = require('node:assert/strict');
const { rig, everyCutting } = require('./rig');

describe('framing by delimiter', () => {
  it('matches a delimiter of two bytes only when they are together', () => {
    const frames = everyCutting({ delimiter: [13, 10], strip: true }, '41 0D 42 0A 43 0D 0A 44 0D 0D 0A');
    assert.deepEqual(frames, ['41 0D 42 0A 43', '44 0D']);
  });

  it('waits for the trailer, and drops what comes before the start', () => {
    const line = rig({ start: [0x10, 2], delimiter: [0x10, 4], trailer: 1 });
    assert.deepEqual(line.rx('FF 10 02 41 42 10 04').gap(20).told(), []);
    assert.deepEqual(line.rx('10 10 02 43 10 04 04').told(), ['10 02 41 42 10 04 10', '10 02 43 10 04 04']);
  });

  it('strips the markers and keeps the trailer', () => {
    const options = { start: [0x10, 2], delimiter: [3], trailer: 1, strip: true };
    assert.deepEqual(everyCutting(options, '10 10 02 41 03 7F 55'), ['41 7F']);
  });

  it('takes a start marker that equals the delimiter', () => {
    assert.deepEqual(everyCutting({ start: [0x7e], delimiter: [0x7e] }, '7E 41 7E 7E 42 7E'), ['7E 41 7E', '7E 42 7E']);
  });

  it('gives an empty line as an empty frame', () => {
    assert.deepEqual(everyCutting({ strip: true }, '0A 41 0A'), ['', '41']);
  });

  it('flags every piece of a frame past maxFrame, loses no byte, and stays in step', () => {
    assert.deepEqual(everyCutting({ start: [2], delimiter: [13, 10], maxFrame: 4 }, '02 41 42 0D 0A 02 43 0D 0A'), [
      '02 41 42 0D [overflow] partial',
      '0A [overflow] partial',
      '02 43 0D 0A',
    ]);
  });

  it('refuses an empty delimiter', () => assert.throws(() => rig({ delimiter: [] }), /delimiter is empty/));
});
