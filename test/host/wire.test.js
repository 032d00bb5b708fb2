'use strict';
const assert = require('node:assert/strict');
const { pack, Unpacker } = require('../../dist/src/host/wire');
const { counting } = require('../support/flows');

describe('a batch on the channel to the service', () => {
  it('arrives as it was, with Buffers of any size, in messages of bounded size', () => {
    const sizes = [0, 1, 49_152, 49_153, 300_001];
    const batch = [
      { op: 'write', args: sizes.map((size) => ({ bytes: counting(size, size) })) },
      [7, { text: '°\n', none: null }],
    ];
    const texts = pack(batch).map((message) => JSON.stringify(message));
    assert(texts.every((text) => text.length < 70_000));
    const unpacker = new Unpacker();
    assert.deepEqual(
      texts.flatMap((text) => unpacker.take(JSON.parse(text))),
      batch,
    );
  });
});
