'use strict';
const assert = require('node:assert/strict');
const { framed, framingOf } = require('../../../dist/src/modbus/framing');
const { replySpans } = require('../../../dist/src/modbus/framing/reply-spans');

describe('the bytes that an RTU reply takes from the line', () => {
  const line = { dataBits: 8 };
  const request = framed(line, { unit: 1, pdu: Buffer.from('0400000001', 'hex') });
  const spans = (reply, text = '') =>
    replySpans(Buffer.concat([Buffer.from(reply, 'hex'), Buffer.from(text)]), [{ request, unit: 1 }], framingOf(line));

  for (const [what, reply] of [
    ['a whole reply', '01040205dcbbf9'],
    ['a reply with a wrong value', '01040205fdbbf9'],
    ['a reply with a wrong count', '01048205dcbbf9'],
  ])
    it(`leave the text straight behind ${what}`, () => assert.deepEqual(spans(reply, '$35...\n'), [[0, 7]]));

  for (const [what, reply] of [
    ['first', '0101040205dcbbf9'],
    ['fourth', '0104020505dcbbf9'],
  ])
    it(`include a copy of its ${what} byte`, () => assert.deepEqual(spans(reply), [[0, 8]]));
});
