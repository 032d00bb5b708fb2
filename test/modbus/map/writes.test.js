'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../../dist/src/common');
const { parseMap, planWrites } = require('../../../dist/src/modbus/map');
const { plainField } = require('../../../dist/src/modbus/map/plain');

const mapOf = (fields) => orThrow(parseMap({ fields: fields.map((field) => ({ writable: true, ...field })) }));
const wordsOf = (field, x, options) =>
  planWrites(mapOf([{ name: 'x', address: 0, ...field }]), { x }, options)[0].words;
const spans = (fields, values, options) =>
  planWrites(mapOf(fields), values, options).map(({ address, quantity }) => [address, quantity]);
const row = (count, from = 0, more) =>
  Array.from({ length: count }, (_, i) => ({ name: `f${i}`, address: from + i, ...more }));
const ones = (fields) => Object.fromEntries(fields.map(({ name }) => [name, 1]));
const [ROUND, JOIN] = [{ round: true }, { joinWrites: true }];

describe('planning writes', () => {
  it('keeps to min and max, which apply to the scaled value', () => {
    const limit = { scale: 0.1, min: 6, max: 50 };
    assert.deepEqual(
      [6, 50, '50.0'].map((value) => wordsOf(limit, value)),
      [[60], [500], [500]],
    );
    assert.throws(() => wordsOf(limit, 60), /"x" is 60, which is above its max of 50. Give 6 to 50./);
    assert.throws(() => wordsOf(limit, 1e6), /above its max of 50/);
    assert.throws(() => wordsOf({ min: 6 }, 5), /below its min of 6. Give 6 or more./);
    assert.throws(() => wordsOf({ dataType: 'float32', max: 1 }, 1.5), /above its max of 1/);
    assert.deepEqual(wordsOf({ scale: 0.1, max: 0.3 }, 0.1 + 0.2), [3]);
  });

  it('rounds only when asked, and never past or into the limits', () => {
    assert.throws(() => wordsOf({ scale: 0.1 }, 16.54), /goes in steps of 0.1/);
    assert.deepEqual(
      [16.54, 16.55, -0.25].map((value) => wordsOf({ dataType: 'int16', scale: 0.1 }, value, ROUND)),
      [[165], [166], [0xfffd]],
    );
    assert.throws(() => wordsOf({ max: 50 }, 50.2, ROUND), /above its max/);
    assert.throws(() => wordsOf({ scale: 10, max: 56 }, 55, ROUND), /stands for 60, and that is above its max of 56/);
    assert.throws(() => wordsOf({}, 65535.6, ROUND), /out of its range/);
  });

  it('takes a number for the label that it spells, unless it is a listed raw value', () => {
    const rates = { labels: '0=2400; 1=4800; 2=9600', min: 0, max: 2 };
    assert.deepEqual(
      [9600, '9600', 2400n, 1].map((value) => wordsOf(rates, value)),
      [[2], [2], [0], [1]],
    );
    assert.deepEqual(
      [1, '1', 2].map((value) => wordsOf({ labels: '0=1; 1=2' }, value)),
      [[1], [0], [1]],
    );
  });

  it('gives the range of BCD and of a sign bit', () => {
    assert.throws(() => wordsOf({ dataType: 'bcd16' }, 10000), /Give 0 to 9999/);
    assert.throws(() => wordsOf({ dataType: 'int16', signMagnitude: true }, -32768), /Give -32767 to 32767/);
    assert.deepEqual(wordsOf({ dataType: 'bcd16', signMagnitude: true }, -7999), [0xf999]);
  });

  it('joins neighbours in the place of the first of them, and nothing across a gap or a table', () => {
    const fields = [...row(3, 10), { name: 'unlock', address: 99 }, { name: 'coil', table: 'coil', address: 13 }];
    const values = { unlock: 1, f2: 1, coil: true, f0: 1, f1: 1 };
    assert.deepEqual(spans(fields, values, JOIN), [
      [99, 1],
      [10, 3],
      [13, 1],
    ]);
    assert.equal(spans(fields, values).length, 5);
    assert.deepEqual(spans(fields, { f0: 1, f2: 1 }, JOIN), [
      [10, 1],
      [12, 1],
    ]);
  });

  it('joins bits of neighbouring registers, and says which bits it has', () => {
    const map = mapOf([
      { name: 'a', address: 0, bits: '0-3' },
      { name: 'b', address: 1, bits: 15 },
      { name: 'c', address: 1, bits: 0 },
      { name: 'all', address: 0, dataType: 'uint32' },
    ]);
    const [{ words, masks }, ...more] = planWrites(map, { c: false, a: 5, b: true }, JOIN);
    assert.deepEqual([words, masks, more], [[5, 0x8000], [0x000f, 0x8001], []]);
    assert.throws(() => planWrites(map, { all: 1, b: true }, JOIN), /"all" and "b" share bits/);
  });

  it('cuts a run that is too long between two fields, and keeps other widths and alone fields apart', () => {
    const long = row(70, 0, { dataType: 'uint32' }).map((field) => ({ ...field, address: 2 * field.address }));
    assert.deepEqual(spans(long, ones(long), JOIN), [
      [0, 122],
      [122, 18],
    ]);
    const mixed = [
      ...row(2, 0, { dataType: 'uint32', wide: true }),
      { name: 'n', address: 2 },
      { name: 'a', address: 3, alone: true },
    ];
    assert.deepEqual(spans(mixed, ones(mixed), JOIN), [
      [0, 2],
      [2, 1],
      [3, 1],
    ]);
  });

  it('always joins a sync group, and refuses one with a hole', () => {
    const fields = [...row(3, 0, { sync: 'curve' }), { name: 'next', address: 3 }];
    assert.deepEqual(spans(fields, ones(fields)), [
      [0, 3],
      [3, 1],
    ]);
    assert.throws(() => spans(fields, { f0: 1, f2: 1 }), /"f0" and "f2" are of the sync group "curve"/);
  });
});

describe('planning reads', () => {
  const reads = (fields, more) =>
    orThrow(parseMap({ fields, ...more }))
      .plan()
      .map(({ address, quantity }) => [address, quantity]);

  it('neither asks for a command register nor crosses it', () => {
    const [a, command, b] = row(3);
    assert.deepEqual(reads([a, b], { maxGap: 5 }), [[0, 3]]);
    assert.deepEqual(reads([a, { ...command, read: false }, b], { maxGap: 5 }), [
      [0, 1],
      [2, 1],
    ]);
  });

  it('fits 62 wide registers into a reply', () => {
    const fields = [...row(63, 0, { dataType: 'float32', wide: true }), { name: 'narrow', address: 63 }];
    assert.deepEqual(reads(fields), [
      [0, 62],
      [62, 1],
      [63, 1],
    ]);
  });
});

describe("a field's keys", () => {
  const check = (...fields) =>
    parseMap({ fields: fields.map((field, i) => ({ name: `f${i}`, address: 0, ...field })) });

  it('all survive being saved again', () => {
    const fields = [
      {
        name: 'a',
        table: 'holding',
        address: 1,
        dataType: 'int32',
        byteOrder: 'CDAB',
        bits: '0-7',
        scale: 2,
        scaleBy: 'c',
        offset: 1,
        unit: 'V',
        labels: { 0: 'Off' },
        invalid: ['0x00FF'],
        writable: true,
        min: 0,
        max: 9,
        read: false,
        alone: true,
        signMagnitude: true,
        wide: true,
        sync: 's',
        description: 'd',
        deviceClass: 'e',
        stateClass: 'f',
      },
      { name: 'b', table: 'input', address: 0, dataType: 'string', byteOrder: 'ABCD', quantity: 2, trim: true },
      { name: 'c', table: 'holding', address: 9, dataType: 'int16', byteOrder: 'ABCD' },
    ];
    assert.deepEqual(orThrow(parseMap({ fields })).fields.map(plainField), fields);
  });

  it('refuse a limit that could not guard a write, and only warn of one that guards none', () => {
    assert.match(check({ writable: true, max: 'high' }).problems[0].message, /max is "high"/);
    assert.match(check({ writable: true, min: 5, max: 1 }).problems[0].message, /below min, 5/);
    assert.match(check({ max: 'high' }).warnings[0].message, /max is "high"/);
    assert.match(check({ writable: true, maximum: 5 }).warnings[0].message, /Use max/);
  });

  it('refuse what does not fit the type', () => {
    for (const field of [
      { dataType: 'float32', signMagnitude: true },
      { bits: 3, signMagnitude: true },
      { dataType: 'uint48', wide: true },
      { table: 'coil', wide: true },
    ]) {
      assert.equal(check(field).ok, false, JSON.stringify(field));
    }
  });

  it('warn of whole fields that overlap, unless one is read alone', () => {
    const volts = { address: 10, dataType: 'uint32' };
    assert.match(check(volts, { address: 11 }).warnings[0].message, /Field 2: "f1" overlaps "f0"/);
    for (const other of [{ alone: true }, { bits: 0 }, { table: 'input' }, { address: 12 }]) {
      assert.deepEqual(check(volts, { address: 11, ...other }).warnings, []);
    }
    assert.match(check({ alone: true }, { bits: 0 }).problems[0].message, /for both/);
  });
});
