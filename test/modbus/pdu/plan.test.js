'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { planReads } = require('../../../dist/src/modbus/pdu');

const spans = (...pairs) => pairs.map(([address, quantity]) => ({ address, quantity }));
const plan = (...args) => planReads(...args).map(({ address, quantity }) => [address, quantity]);

/** Tries every legal read on every set of fields still to cover. */
function fewest(fields, legal) {
  const covers = legal.map(([from, to]) =>
    fields.reduce(
      (set, { address, quantity }, i) => (address >= from && address + quantity <= to ? set | (1 << i) : set),
      0,
    ),
  );
  let reached = [0];
  let reads = 0;
  for (; !reached.includes(2 ** fields.length - 1); reads++) {
    reached = [...new Set(reached.flatMap((set) => covers.map((cover) => set | cover)))];
  }
  return reads;
}

describe('planReads', () => {
  it('joins neighbours, and crosses a gap only up to maxGap', () => {
    const fields = spans([6, 2], [0, 2], [2, 2]);
    assert.deepEqual(plan(fields, 1, 125), [
      [0, 4],
      [6, 2],
    ]);
    assert.deepEqual(plan(fields, 2, 125), [[0, 8]]);
  });

  it('never splits a value at the limit of a request', () => {
    const floats = spans(...Array.from({ length: 63 }, (_, i) => [2 * i, 2]));
    assert.deepEqual(plan(floats, 0, 125), [
      [0, 124],
      [124, 2],
    ]);
  });

  it('needs no more reads than an exhaustive search, overlapping fields included', () => {
    const field = fc.record({ address: fc.nat(20), quantity: fc.integer({ min: 1, max: 6 }) });
    const property = fc.property(fc.array(field, { maxLength: 6 }), fc.nat(3), (fields, maxGap) => {
      const listed = (at) => fields.some(({ address, quantity }) => at >= address && at < address + quantity);
      const map = Array.from({ length: 30 }, (_, at) => (listed(at) ? 'x' : '.')).join('');
      const allowed = (from, to) => to - from <= 8 && !map.slice(from, to).includes('.'.repeat(maxGap + 1));
      const reads = planReads(fields, maxGap, 8);
      for (const { address, quantity, fields: inside } of reads) {
        assert.ok(allowed(address, address + quantity));
        assert.ok(inside.every((one) => one.address >= address && one.address + one.quantity <= address + quantity));
      }
      assert.deepEqual(new Set(reads.flatMap((read) => read.fields)), new Set(fields));
      const legal = fields.flatMap((a) => fields.map((b) => [a.address, b.address + b.quantity]));
      assert.equal(
        reads.length,
        fewest(
          fields,
          legal.filter(([from, to]) => allowed(from, to)),
        ),
      );
    });
    fc.assert(property, { seed: 3109, numRuns: 1000 });
  });
});
