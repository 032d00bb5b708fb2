'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { cut } = require('../../modbus/wire');
const { rig, told, marks, everyCutting } = require('./rig');

describe('every framer', () => {
  it('marks exactly the frames that hold a damaged byte, a stripped delimiter included', () => {
    const line = rig({ strip: true }).rx('41 0A 42 0A 43 0A 44', marks([3, 'parity'], [6, 'noise'], [6, 'break']));
    assert.deepEqual(line.rx('0A 45 0A').told(), ['41', '42 [parity]', '43', '44 [noise,break]', '45']);
  });

  it('carries a loss on a discarded byte over to the next frame, but not damage', () => {
    const line = rig({ start: [2] }).rx('09 09 02 0A 02 0A', marks([0, 'overrun'], [1, 'parity']));
    assert.deepEqual(line.told(), ['02 0A [overrun]', '02 0A']);
  });

  it('carries a loss past a frame that silence drops', () => {
    assert.deepEqual(
      rig({ silenceMs: 5 })
        .rx('41', marks([0, 'line']))
        .gap(6)
        .rx('42 0A')
        .told(),
      ['42 0A [line]'],
    );
  });

  it('opens a frame at any of its start markers, and strips the one that it found', () => {
    const options = { start: [0x24], otherStarts: [[0x21], [0xb5, 0x62]], strip: true, resync: true };
    assert.deepEqual(everyCutting(options, 'B5 21 41 0A B5 62 42 24 43 0A'), ['41', '42 partial', '43']);
  });

  it('runs a trailer to the end of the line, or with resync to a start marker', () => {
    const options = { start: [0x2f], delimiter: [0x21], trailer: 'line', resync: true };
    assert.deepEqual(everyCutting(options, '2F 0A 21 46 0D 0A 2F 21 46 2F 21 0A'), [
      '2F 0A 21 46 0D 0A',
      '2F 21 46 partial',
      '2F 21 0A',
    ]);
  });

  it('says why it discards bytes', () => {
    const line = rig({ start: [2], delimiter: [3], silenceMs: 5 })
      .rx('41 42 02 43 03 0D 0A 02 44 45')
      .gap(6)
      .rx('02');
    line.framer.flush();
    assert.deepEqual(line.discards, { start: 2, idle: 2, silence: 3, asked: 1 });
  });

  it('ends the unfinished frame at a new address', () => {
    const line = rig({}).rx('41', { address: 0 }).rx('42', { address: 0 }).rx('43 0A', { address: 7 });
    assert.deepEqual(line.told(), ['41 42 partial @0', '43 0A @7']);
  });

  it('hands over the unfinished frame once, and starts afresh', () => {
    const line = rig({ start: [2], strip: true }).rx('02 41', marks([1, 'framing']));
    assert.equal(told(line.framer.takeUnfinished()), '41 [framing] partial');
    assert.equal(line.framer.takeUnfinished(), undefined);
    assert.deepEqual(line.rx('42 0A 02 43 0A').told(), ['43']);
  });

  it('keeps bytes and marks intact while its store grows and is reused', () => {
    const lines = Array.from({ length: 300 }, (_, i) => Buffer.from(`${String(i).repeat(i * 7)}\n`));
    const line = rig({});
    for (const [i, bytes] of lines.entries()) {
      cut(bytes, [97]).forEach((piece, n) => line.rx(piece, i % 3 === 0 && n === 0 ? marks([0, 'parity']) : {}));
    }
    assert.deepEqual(
      line.frames,
      lines.map((bytes, i) => (i % 3 ? { bytes } : { bytes, errors: ['parity'] })),
    );
  });

  describe('however the stream is cut', () => {
    const byte = fc.nat(3);
    const settings = fc.record({
      split: fc.constantFrom('delimiter', 'length', 'prefix', 'timeout', 'silence'),
      delimiter: fc.array(byte, { minLength: 1, maxLength: 3 }),
      start: fc.array(byte, { maxLength: 3 }),
      strip: fc.boolean(),
      otherStarts: fc.constantFrom(
        [],
        [[4]],
        [
          [4, 4],
          [5, 4, 5],
        ],
      ),
      trailer: fc.constantFrom(0, 1, 2, 'line'),
      length: fc.nat(9),
      prefixOffset: fc.nat(3),
      prefixType: fc.constantFrom('uint8', 'uint16le', 'uint32be'),
      prefixAdjust: fc.integer({ min: -1, max: 6 }),
      windowMs: fc.nat(9),
      maxFrame: fc.constantFrom(1, 2, 5, 8, 65536),
    });
    const error = fc.option(fc.constantFrom('parity', 'overrun'), { freq: 2 });
    const stream = fc.array(fc.tuple(fc.oneof(byte, byte, fc.constantFrom(4, 5, 10)), error), {
      minLength: 1,
      maxLength: 80,
      size: 'max',
    });
    const sizes = fc.array(fc.integer({ min: 1, max: 7 }), { minLength: 1 });

    function run(options, words, by) {
      const line = rig(options);
      let at = 0;
      for (const piece of cut(Buffer.from(words.map(([value]) => value)), by)) {
        const flagged = words.slice(at, (at += piece.length)).map(([, name], i) => [i, name]);
        line.rx(piece, marks(...flagged.filter(([, name]) => name)));
      }
      return [...line.frames, line.framer.takeUnfinished()].filter(Boolean);
    }

    it('gives the same frames', () => {
      const property = fc.property(settings, stream, sizes, (options, words, by) => {
        // The settings refuse a flag that leaves no room for a second.
        fc.pre(String(options.start) !== String(options.delimiter) || options.maxFrame >= 2 * options.start.length);
        assert.deepEqual(run(options, words, by), run(options, words, [Infinity]));
      });
      fc.assert(property, { seed: 3109, numRuns: 2000 });
    });

    it('counts each byte that is in no frame', () => {
      const property = fc.property(settings, stream, sizes, (options, words, by) => {
        const line = rig({ ...options, strip: false, silenceMs: 3 });
        cut(Buffer.from(words.map(([value]) => value)), by).forEach((piece, i) => line.rx(piece).gap(i % 3 ? 0 : 20));
        line.gap(20);
        const counts = [...line.frames.map(({ bytes }) => bytes.length), ...Object.values(line.discards)];
        assert.equal(
          counts.reduce((a, b) => a + b),
          words.length,
        );
      });
      fc.assert(property, { seed: 3109, numRuns: 1000 });
    });

    it('loses no byte and no mark', () => {
      const property = fc.property(settings, stream, sizes, (options, words, by) => {
        let at = 0;
        for (const { bytes, errors = [] } of run({ ...options, start: [], otherStarts: [], strip: false }, words, by)) {
          const own = words.slice(at, (at += bytes.length));
          assert.deepEqual(
            [...bytes],
            own.map(([value]) => value),
          );
          assert.deepEqual(
            new Set(errors.filter((name) => name !== 'overflow')),
            new Set(own.flatMap(([, name]) => name ?? [])),
          );
        }
        assert.equal(at, words.length);
      });
      fc.assert(property, { seed: 3109, numRuns: 1000 });
    });
  });
});
