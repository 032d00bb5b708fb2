'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { MBAP, MbapParser } = require('../../../dist/src/modbus/framing');
const { hex, show, cut } = require('../wire');

function parse(pieces) {
  const parser = new MbapParser();
  const frames = [];
  for (const piece of pieces) {
    parser.push(piece);
    for (let frame; (frame = parser.next());) frames.push(frame);
  }
  return { frames, malformed: parser.malformed };
}

describe('MBAP', () => {
  it('puts the header before a PDU', () => {
    assert.equal(show(MBAP.encode({ transaction: 0x1234, unit: 9, pdu: hex('83 0B') })), '12 34 00 00 00 03 09 83 0B');
  });

  for (const [header, why] of [
    ['00 01 00 01 00 06', /protocol id is 1/],
    ['00 01 00 00 00 01', /length is 1,/],
    ['00 01 00 00 00 FF', /length is 255/],
  ]) {
    it(`stops for good at the header ${header}`, () => {
      const { frames, malformed } = parse([hex(header), hex('00 01 00 00 00 02 01 07')]);
      assert.deepEqual(frames, []);
      assert.match(malformed, why);
    });
  }

  it('gives back the frames sent, whatever follows them and wherever the stream is cut', () => {
    const frame = fc.record(
      {
        transaction: fc.nat(0xffff),
        unit: fc.nat(255),
        pdu: fc.uint8Array({ minLength: 1, maxLength: 253, size: 'max' }).map((bytes) => Buffer.from(bytes)),
      },
      { noNullPrototype: true },
    );
    const sizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });
    const junk = fc.oneof(fc.uint8Array(), fc.uint8Array({ max: 3, maxLength: 40, size: 'max' }));
    const property = fc.property(fc.array(frame), junk, sizes, (frames, tail, by) => {
      const wire = ({ transaction: id, unit, pdu }) =>
        Buffer.of(id >> 8, id & 255, 0, 0, 0, pdu.length + 1, unit, ...pdu);
      const stream = Buffer.concat([...frames.map(wire), tail]);
      const whole = parse([stream]);
      assert.deepEqual(whole.frames.slice(0, frames.length), frames);
      assert.deepEqual(parse(cut(stream, by)), whole);
    });
    fc.assert(property, { seed: 3109, numRuns: 300 });
  });
});
