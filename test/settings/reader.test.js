'use strict';
const assert = require('node:assert/strict');
const vm = require('node:vm');
const fc = require('fast-check');
const { describe: quote, orThrow } = require('../../dist/src/common');
const { Reader } = require('../../dist/src/settings');
const { refused, SEEDED } = require('../chip/support');

function read(value, method, ...rest) {
  const reader = new Reader({ x: value });
  return reader.result(reader[method]('x', ...rest));
}

const BAUD = ['number', { min: 1, max: 24e6, unit: 'baud' }];
const HZ = ['integer', { min: 0, max: 1e9, unit: 'Hz' }];
const MS = ['number', { min: 0, max: 1e7, unit: 'ms' }];
const WHOLE = ['integer', { min: -10, max: 70000 }];

describe('Reader', () => {
  describe('numbers', () => {
    for (const [typed, how, expected] of [
      [' 9600 ', BAUD, 9600],
      ['115,200', BAUD, 115200],
      ['115 200', BAUD, 115200],
      ['1,000,000', BAUD, 1e6],
      ['1.000.000', BAUD, 1e6],
      ['115k2', BAUD, 115200],
      ['115.2 kbaud', BAUD, 115200],
      ['1M5', BAUD, 1.5e6],
      ['45,45', BAUD, 45.45],
      ['3.6864 MHz', HZ, 3686400],
      ['3,6864mhz', HZ, 3686400],
      ['3M6864', HZ, 3686400],
      ['3.072 MHz', HZ, 3072000],
      ['3,072 MHz', HZ, 3072000],
      ['4.1M', HZ, 4100000],
      ['1e6', HZ, 1e6],
      ['2 s', MS, 2000],
      ['750us', MS, 0.75],
      ['4.010', MS, 4.01],
      ['0X6c', WHOLE, 108],
      ['010', WHOLE, 10],
      ['-3', WHOLE, -3],
      ['1,000', WHOLE, 1000],
      [-0, WHOLE, 0],
    ]) {
      it(`reads ${JSON.stringify(typed)} as ${expected}`, () => assert.equal(orThrow(read(typed, ...how)), expected));
    }

    for (const [typed, how, code, pattern] of [
      ['115.200', BAUD, 'AMBIGUOUS', /115200 or 115\.2/],
      ['1,750', MS, 'AMBIGUOUS', /1750 or 1\.75/],
      ['1.000', WHOLE, 'AMBIGUOUS', /1000 or 1\b/],
      ['9600 Hz', BAUD, 'INVALID', /"9600 Hz".*1 to 24000000 baud/],
      ['9600x', BAUD, 'INVALID', /"9600x"/],
      ['96,00,0', BAUD, 'INVALID', /number/],
      ['5 mHz', HZ, 'INVALID', /number/],
      ['5m', MS, 'INVALID', /number/],
      ['2.5', WHOLE, 'INVALID', /not whole/],
      ['25M', BAUD, 'OUT_OF_RANGE', /too high/],
      [0, BAUD, 'OUT_OF_RANGE', /too low/],
      [Infinity, BAUD, 'OUT_OF_RANGE', /Infinity/],
      [NaN, BAUD, 'INVALID', /NaN/],
      [true, WHOLE, 'INVALID', /true/],
      [[5], WHOLE, 'INVALID', /a list/],
      [5n, WHOLE, 'INVALID', /BigInt/],
      ['', BAUD, 'MISSING', /x is missing/],
    ]) {
      it(`refuses ${quote(typed)} as ${code}`, () =>
        assert.equal(refused(read(typed, ...how), 'x', pattern).code, code));
    }

    it('takes the fallback only for what is missing or empty', () => {
      for (const blank of [undefined, null, '', '  ']) {
        assert.equal(orThrow(read(blank, 'integer', { min: 0, max: 9, fallback: 7 })), 7);
        assert.equal(orThrow(read(blank, 'optionalInteger', { min: 0, max: 9 })), undefined);
      }
      assert.equal(orThrow(read('0', 'integer', { min: 0, max: 9, fallback: 7 })), 0);
    });

    it('reads any whole number in each of its usual spellings', () => {
      fc.assert(
        fc.property(fc.integer({ min: 1, max: 24e6 }), (n) => {
          for (const typed of [n, `${n}`, n.toLocaleString('en-US'), `0x${n.toString(16)}`, `${n / 1000}k`]) {
            assert.equal(orThrow(read(typed, ...BAUD)), n);
          }
        }),
        SEEDED,
      );
    });
  });

  describe('booleans and choices', () => {
    it('reads booleans from text', () => {
      for (const no of [false, 'false', ' FALSE ', 0, '0', 'off', 'no'])
        assert.equal(orThrow(read(no, 'boolean', true)), false);
      for (const yes of [true, 'True', 1, '1', 'on', 'yes']) assert.equal(orThrow(read(yes, 'boolean', false)), true);
      refused(read('maybe', 'boolean', false), 'x', /"maybe"/);
    });

    it('matches a choice in any case and punctuation, and a number by its value', () => {
      assert.equal(orThrow(read(' EVEN', 'choice', ['none', 'even'], 'none')), 'even');
      assert.equal(orThrow(read('RTS/CTS', 'choice', ['none', 'rtscts'], 'none')), 'rtscts');
      assert.equal(orThrow(read('1,5', 'choice', [1, 1.5, 2], 1)), 1.5);
    });

    it('lists the choices when it refuses', () => {
      refused(read('evn', 'choice', ['none', 'even', 'odd'], 'none'), 'x', /"evn".*none, even or odd/);
      refused(read('constructor', 'choice', ['none'], 'none'), 'x');
    });
  });

  describe('bytes', () => {
    for (const [typed, expected] of [
      ['0D 0A', [13, 10]],
      ['0x0d0a', [13, 10]],
      ['0X0D, 0x0A', [13, 10]],
      ['0x0d0x0a', [13, 10]],
      ['0xff', [255]],
      ['\\r\\n\\r\\n', [13, 10, 13, 10]],
      ['\\x02\\e\\0\\t\\f\\\\', [2, 27, 0, 9, 12, 92]],
      ['\\\\n', [92, 110]],
      ['\\xFFa', [255, 97]],
      ['\n', [10]],
      [' ', [32]],
      ['OK> ', [79, 75, 62, 32]],
      ['0', [48]],
      ['é', [0xc3, 0xa9]],
      [Buffer.from('xyz').subarray(1), [121, 122]],
      [vm.runInNewContext('new Uint8Array([1, 2])'), [1, 2]],
      [
        [0, 255],
        [0, 255],
      ],
      [17, [17]],
    ]) {
      it(`reads ${quote(typed)} as ${expected}`, () => assert.deepEqual(orThrow(read(typed, 'bytes', [])), expected));
    }

    it('gives both spellings for what could be text or hex, and each then reads as promised', () => {
      refused(read('0D0A', 'bytes', []), 'x', /0x0D0A for hex/, /\\x30D0A for the text/);
      assert.deepEqual(orThrow(read('\\x30D0A', 'bytes', [])), [...Buffer.from('0D0A')]);
      refused(read('<CR><LF>', 'bytes', []), 'x', /Write \\r\\n for a line end/);
    });

    it('refuses half bytes, unknown escapes, wide values and huge texts', () => {
      for (const bad of [
        '0xd0a',
        '0x0g',
        '\\q',
        'a\\',
        '\\x2',
        [256],
        [1.5],
        300,
        {},
        'z'.repeat(5000),
        'z'.repeat(1e6),
      ]) {
        refused(read(bad, 'bytes', []), 'x');
      }
    });
  });

  const METHODS = [
    BAUD,
    WHOLE,
    ['optionalInteger', WHOLE[1]],
    ['boolean', true],
    ['choice', ['a', 1], 'a'],
    ['bytes', []],
    ['text', ''],
  ];

  it('names the setting and the variable that is not set, whatever it reads', () => {
    for (const how of METHODS)
      assert.equal(refused(read('${RATE}', ...how), 'x', /^x .*"RATE" is not set/).code, 'ENV_UNSET');
  });

  it('answers any value with a result or one short line, and never throws', () => {
    const awkward = [
      Symbol('s'),
      () => 1,
      10n ** 500n,
      Object.create(null),
      '\n\u2028'.repeat(1e5) + 'x',
      '1'.repeat(1e6),
    ];
    const check = (value) => {
      for (const how of METHODS) {
        const checked = read(value, ...how);
        if (!checked.ok) assert.match(checked.problems[0].message, /^x .{10,500}$/);
      }
    };
    awkward.forEach(check);
    fc.assert(
      fc.property(fc.anything({ withBigInt: true, withTypedArray: true, withMap: true, withDate: true }), check),
      SEEDED,
    );
  });

  it('collects every problem, and gives warnings with the value', () => {
    const reader = new Reader({ a: 'x', b: 'y' });
    reader.warn('c', 'ODD', 'Odd.');
    assert.deepEqual(reader.result(1), {
      ok: true,
      value: 1,
      warnings: [{ code: 'ODD', setting: 'c', message: 'Odd.' }],
    });
    reader.boolean('a', true);
    reader.boolean('b', true);
    assert.equal(reader.result(1).problems.length, 2);
  });
});
