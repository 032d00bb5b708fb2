'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { runsOf } = require('../../../dist/src/line/framing');
const { counting } = require('../../support/flows');

describe('a chunk cut into runs', () => {
  const shown = (text, ...marks) =>
    runsOf({ bytes: Buffer.from(text), marks: marks.map(([from, to, error]) => ({ from, to, error })) }).map(
      ({ bytes, errors }) => (errors ? `${bytes}:${errors}` : `${bytes}`),
    );

  it('is one run without marks', () => assert.deepEqual(shown('abc'), ['abc']));

  it('keeps sound bytes apart from damaged ones, and damaged neighbours together', () => {
    const marks = [
      [5, 6, 'overrun'],
      [1, 2, 'parity'],
      [2, 3, 'noise'],
      [2, 3, 'parity'],
    ];
    assert.deepEqual(shown('abcdefg', ...marks), ['a', 'bc:parity,noise', 'de', 'f:overrun', 'g']);
  });

  it('has every byte once, with errors exactly where it was marked', () => {
    const mark = fc.record({ from: fc.nat(19), length: fc.integer({ min: 1, max: 6 }) });
    const property = fc.property(fc.array(mark, { maxLength: 6 }), (spans) => {
      const bytes = counting(20);
      const marks = spans.map(({ from, length }) => ({ from, to: from + length, error: 'line' }));
      const runs = runsOf({ bytes, marks });
      assert.deepEqual(Buffer.concat(runs.map((run) => run.bytes)), bytes);
      assert.deepEqual(
        runs.flatMap((run) => Array(run.bytes.length).fill(run.errors !== undefined)),
        [...bytes.keys()].map((at) => marks.some(({ from, to }) => from <= at && at < to)),
      );
    });
    fc.assert(property, { seed: 3109 });
  });
});
