'use strict';
const assert = require('node:assert/strict');
const { bytesOf } = require('../support/flows');
const fc = require('fast-check');
const { FrameDecoder } = require('../../dist/src/host/handles/frame-decoder');

describe('the frame decoder', () => {
  const TEXT = { payload: 'string', encoding: 'utf8', split: 'none' };
  let warnings, decoder;
  beforeEach(() => {
    warnings = [];
    decoder = new FrameDecoder((text) => warnings.push(text));
  });
  const next = (hex, about, settings) => decoder.next({ bytes: bytesOf(hex), ...about }, { ...TEXT, ...settings });

  it('gives the same text however its bytes are cut into frames', () => {
    const cuts = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1 });
    const property = fc.property(fc.string({ unit: 'grapheme' }), cuts, (text, sizes) => {
      const bytes = Buffer.from(text);
      let result = '';
      for (let at = 0, i = 0; at < bytes.length; i++) {
        result += next(bytes.toString('hex', at, (at += sizes[i % sizes.length])))?.payload ?? '';
      }
      assert.equal(result, text);
    });
    fc.assert(property, { seed: 3109 });
  });

  it('sends nothing for a part of a character, and keeps its errors for the whole', () => {
    assert.equal(next('E2', { errors: ['noise'] }), undefined);
    assert.equal(next('82'), undefined);
    assert.deepEqual(next('AC', { errors: ['parity'] }), { payload: '€', errors: ['noise', 'parity'] });
    assert.deepEqual(next('41'), { payload: 'A' });
  });

  it('marks both messages where a damaged frame ends inside a character', () => {
    assert.deepEqual(next('41 C2', { errors: ['parity'] }), { payload: 'A', errors: ['parity'] });
    assert.deepEqual(next('B0'), { payload: '°', errors: ['parity'] });
    assert.deepEqual(next('42'), { payload: 'B' });
  });

  it('carries nothing past a delimiter, but does past a cut', () => {
    const lines = { split: 'delimiter' };
    assert.equal(next('41 C2', {}, lines).payload, 'A\ufffd');
    assert.equal(next('42 C2', { partial: true }, lines).payload, 'B');
    assert.equal(next('B0', {}, lines).payload, '°');
  });

  it('loses no held byte when the output changes to Buffers', () => {
    next('41 E2 82');
    assert.deepEqual(next('AC', {}, { payload: 'buffer' }), { payload: bytesOf('E2 82 AC') });
  });

  it('gives an empty line as an empty message', () => {
    assert.deepEqual(next('', {}, { split: 'delimiter' }), { payload: '' });
  });

  it('decodes a reply on its own', () => {
    next('C2');
    assert.deepEqual(decoder.whole({ bytes: bytesOf('41'), address: 3 }, TEXT), { payload: 'A', address: 3 });
  });

  it('keeps the high bit in Latin-1, hex and a Buffer, and shows it as wrong in ASCII', () => {
    const payloads = [{ encoding: 'latin1' }, { encoding: 'hex' }, { payload: 'buffer' }, { encoding: 'ascii' }].map(
      (settings) => next('41 C1', {}, settings).payload,
    );
    assert.deepEqual(payloads, ['AÁ', '41c1', bytesOf('41 C1'), 'A\ufffd']);
  });

  it('warns once of bytes that are not text, but not of line errors or a replacement character that was sent', () => {
    next('FF', { errors: ['framing'] });
    next('EF BF BD');
    assert.deepEqual(warnings, []);
    next('FF');
    next('FE');
    assert.equal(warnings.length, 1);
  });

  it('warns too where a Latin-1 letter ends one frame and spoils the next', () => {
    next('41 E6');
    assert.equal(next('42').payload, '\ufffdB');
    assert.equal(warnings.length, 1);
  });
});
