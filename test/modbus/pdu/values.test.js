'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { decodeValues, encodeValues } = require('../../../dist/src/modbus/pdu');
const { hex, show } = require('../wire');

const format = (dataType, byteOrder = 'ABCD', scale = 1) => ({ dataType, byteOrder, scale });

describe('Modbus values', () => {
  for (const [value, bytes, ...how] of [
    [0x1234, '12 34', 'uint16', 'CDAB'],
    [0x1234, '34 12', 'uint16', 'DCBA'],
    [-2, 'FF FE', 'int16'],
    [0x01020304, '01 02 03 04', 'uint32'],
    [0x01020304, '03 04 01 02', 'uint32', 'CDAB'],
    [0x01020304, '02 01 04 03', 'uint32', 'BADC'],
    [0x01020304, '04 03 02 01', 'uint32', 'DCBA'],
    [-2147483648, '80 00 00 00', 'int32'],
    ['72623859790382856', '07 08 05 06 03 04 01 02', 'uint64', 'CDAB'],
    ['72623859790382856', '08 07 06 05 04 03 02 01', 'uint64', 'DCBA'],
    [9007199254740991, '00 1F FF FF FF FF FF FF', 'uint64'],
    ['9007199254740993', '00 20 00 00 00 00 00 01', 'uint64'],
    ['18446744073709551.615', 'FF FF FF FF FF FF FF FF', 'uint64', 'ABCD', 0.001],
    ['-9223372036854775808', '80 00 00 00 00 00 00 00', 'int64'],
    [-0.01, 'FF FF FF FF FF FF FF FF', 'int64', 'ABCD', 0.01],
    [230.5, '80 00 43 66', 'float32', 'CDAB'],
    [0.1, '3D CC CC CD', 'float32'],
    [0.3, '40 40 00 00', 'float32', 'ABCD', 0.1],
    [Math.PI, '40 09 21 FB 54 44 2D 18', 'float64'],
    [0.3, '00 03', 'uint16', 'ABCD', 0.1],
    [-23.1, 'FF 19', 'int16', 'ABCD', 0.1],
    [-7000, '00 07', 'uint16', 'ABCD', -1000],
    ['A°C', '41 B0 43 00', 'string', 'CDAB'],
    ['A°C', 'B0 41 00 43', 'string', 'BADC'],
  ]) {
    it(`${bytes} as ${how.join(' ')} is ${value}, both ways`, () => {
      assert.deepEqual(decodeValues(hex(bytes), format(...how)), [value]);
      assert.equal(show(encodeValues([value], format(...how))), bytes);
    });
  }

  it('passes on a float that is no number', () => {
    assert.deepEqual(decodeValues(hex('7F C0 00 00 FF 80 00 00'), format('float32', 'ABCD', 0.1)), [NaN, -Infinity]);
  });

  it('forgives float noise in a value to write', () => {
    assert.equal(show(encodeValues([0.1 + 0.2], format('uint16', 'ABCD', 0.1))), '00 03');
  });

  for (const [value, how, why] of [
    [65536, ['uint16'], /0 to 65535/],
    [-1, ['uint16'], /0 to 65535/],
    [3276.8, ['int16', 'ABCD', 0.1], /-3276.8 to 3276.7/],
    [1.5, ['uint16'], /nearest is 2/],
    [2 ** 53, ['uint64'], /as text or as a BigInt/],
    [2n ** 64n, ['uint64'], /0 to 18446744073709551615/],
    [1e39, ['float32'], /3.4e38/],
    [NaN, ['float32'], /not a finite number/],
    ['', ['uint16'], /not a finite number/],
    ['5 €', ['string'], /outside Latin-1/],
  ]) {
    it(`refuses to write ${value} as ${how.join(' ')}`, () => {
      assert.throws(() => encodeValues([value], format(...how)), why);
    });
  }

  it('writes back exactly the bytes that it read', () => {
    const types = fc.constantFrom('uint16', 'int16', 'uint32', 'int32', 'uint64', 'int64', 'float32', 'float64');
    const orders = fc.constantFrom('ABCD', 'CDAB', 'BADC', 'DCBA');
    const scales = fc.constantFrom(1, 0.1, 0.001, 0.25, -10);
    const property = fc.property(
      fc.uint8Array({ minLength: 8, maxLength: 8 }),
      types,
      orders,
      scales,
      (bytes, type, order, scale) => {
        const how = format(type, order, type.startsWith('float') ? 1 : scale);
        const values = decodeValues(bytes, how);
        fc.pre(values.every((value) => Number.isFinite(Number(value)) && !Object.is(value, -0)));
        assert.equal(show(encodeValues(values, how)), show(bytes));
      },
    );
    fc.assert(property, { seed: 3109, numRuns: 2000 });
  });
});
