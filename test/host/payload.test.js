'use strict';
const assert = require('node:assert/strict');
const vm = require('node:vm');
const { encodePayload } = require('../../dist/src/host/handles/payload');

const encode = (payload, encoding = 'utf8', append = []) =>
  encodePayload(payload, { encoding, append }).toString('hex');
const refuses = (payload, encoding, message) =>
  assert.throws(() => encode(payload, encoding), { code: 'INVALID', message });

describe('the bytes of a payload', () => {
  it('are a copy, so that a flow may reuse its Buffer', () => {
    const payload = Buffer.of(1, 2);
    const bytes = encodePayload(payload, { encoding: 'utf8', append: [] });
    payload.fill(0);
    assert.deepEqual([...bytes], [1, 2]);
  });

  it('are those of a view, an ArrayBuffer, or an array made in a function node, in any encoding', () => {
    const { buffer } = Uint8Array.of(1, 2, 0xff);
    for (const encoding of ['utf8', 'ascii', 'hex']) {
      assert.equal(encode(new Uint8Array(buffer, 1, 2), encoding), '02ff');
      assert.equal(encode(buffer, encoding), '0102ff');
      assert.equal(encode(vm.runInNewContext('Uint8Array.of(3, 4)'), encoding), '0304');
    }
  });

  it('are text for numbers and booleans, and JSON for objects', () => {
    assert.deepEqual(
      [-1.5, 7n, false, null, ['a']].map((payload) => encode(payload)),
      ['2d312e35', '37', '66616c7365', '6e756c6c', '5b2261225d'],
    );
  });

  it('end in the suffix, whatever the encoding', () => {
    assert.equal(encode('é', 'utf8', [0xff]), 'c3a9ff');
    assert.equal(encode('é', 'latin1', [0xff]), 'e9ff');
    assert.equal(encode('e9', 'hex', [0xff]), 'e9ff');
  });

  it('are read from hex with or without separators', () => {
    for (const text of ['010aFF', '01 0a ff', '0x01, 0x0A, 0xFF', '01:0a:ff\n'])
      assert.equal(encode(text, 'hex'), '010aff');
    for (const text of ['1', '1 2', '01 0g', '01-02', '0x', '01 0x']) refuses(text, 'hex', /pairs of hex digits/);
  });

  it('are refused for a character that the encoding cannot carry, which is named with its position', () => {
    refuses('ab€', 'latin1', /"€" at position 2.*latin1/);
    refuses('é', 'ascii', /"é" at position 0.*ascii/);
    refuses('a\ud83d', 'utf8', /position 1/);
    assert.equal(encode('😀'), 'f09f9880');
  });

  it('are refused for what has no bytes of its own', () => {
    refuses(() => 1, 'utf8', /is a function/);
    refuses(Symbol('s'), 'utf8', /is a symbol/);
    refuses(Float32Array.of(1), 'utf8', /typed array/);
    refuses({ big: 1n }, 'utf8', /JSON/);
    refuses({ toJSON: () => undefined }, 'utf8', /JSON/);
  });
});
