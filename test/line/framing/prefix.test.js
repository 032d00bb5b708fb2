'use strict';
const assert = require('node:assert/strict');
const { rig, everyCutting } = require('./rig');

describe('framing by length prefix', () => {
  it('is not misled by markers in the data', () => {
    const options = { split: 'prefix', start: [0xfe], prefixOffset: 1, prefixAdjust: 5 };
    assert.deepEqual(everyCutting(options, 'FE 03 61 01 0A FE 03 94 FE 00 21 02 23'), [
      'FE 03 61 01 0A FE 03 94',
      'FE 00 21 02 23',
    ]);
  });

  for (const [prefixType, frame] of Object.entries({
    uint16be: '00 03 41',
    uint16le: '03 00 41',
    uint32be: '00 00 00 05 41',
    uint32le: '05 00 00 00 41',
  })) {
    it(`reads a ${prefixType}`, () => {
      assert.deepEqual(everyCutting({ split: 'prefix', prefixType }, `${frame} ${frame}`), [frame, frame]);
    });
  }

  it('flags a size that is smaller than its own header', () => {
    assert.deepEqual(everyCutting({ split: 'prefix' }, '00 02 41'), ['00 [overflow] partial', '02 41']);
  });

  it('finds the start marker that an impossible size has swallowed (case 50)', () => {
    const flagged = { split: 'prefix', start: [0x7e], prefixOffset: 1, prefixType: 'uint16be' };
    const frame = '7E A0 03 41 7E';
    const tooSmall = { ...flagged, prefixAdjust: 2 - 0xa000 };
    assert.deepEqual(everyCutting(tooSmall, `41 7E ${frame} ${frame}`), ['7E [overflow] partial', frame, frame]);
    const tooLarge = { ...flagged, prefixAdjust: 2, maxFrame: 99 };
    assert.deepEqual(everyCutting(tooLarge, '7E 7E 00 03 41 7E'), ['7E [overflow] partial', '7E 00 03 41 7E']);
  });

  it('finds a start marker that overlaps the false one, or the end of its header', () => {
    const options = { split: 'prefix', start: [0xaa, 0xaa], prefixOffset: 2, maxFrame: 16 };
    assert.deepEqual(everyCutting(options, 'AA AA AA 04 41'), ['AA [overflow] partial', 'AA AA 04 41']);
    const low = { ...options, start: [1, 2] };
    assert.deepEqual(everyCutting(low, '01 02 01 02 04 41'), ['01 02 [overflow] partial', '01 02 04 41']);
  });

  it('ends an impossible size without a start marker where a pause is followed by whole frames', () => {
    const line = rig({ split: 'prefix', prefixType: 'uint32be' }).rx('FF 00 00 05 41').gap(20).rx('42 43').gap(20);
    assert.deepEqual(line.rx('00 00 00 05 44').gap(20).rx('00 00 00 05 45').told(), [
      'FF 00 00 05 41 42 43 [overflow] partial',
      '00 00 00 05 44',
      '00 00 00 05 45',
    ]);
  });

  it('follows a size past maxFrame in flagged pieces', () => {
    assert.deepEqual(everyCutting({ split: 'prefix', maxFrame: 3 }, '05 41 42 43 44 02 45'), [
      '05 41 42 [overflow] partial',
      '43 44 [overflow] partial',
      '02 45',
    ]);
  });

  it('ends a frame of an impossible size at the next start marker, or at a silence', () => {
    const options = { split: 'prefix', start: [0xfe], prefixOffset: 1, maxFrame: 16, silenceMs: 5 };
    assert.deepEqual(everyCutting(options, 'FE F0 41 FE 03 42'), ['FE F0 41 [overflow] partial', 'FE 03 42']);
    assert.deepEqual(rig(options).rx('FE F0 41').gap(6).told(), ['FE F0 41 [overflow] partial']);
  });
});
