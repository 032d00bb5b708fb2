'use strict';
const assert = require('node:assert/strict');

/** A line whose requests `transact(unit, pdu, options)` answers one by one, with a PDU or by throwing. */
function fakeLine(transact) {
  async function take({ unit, options }, { pdu, merge }, signal) {
    const ask = async (sent) => ({ unit, pdu: await transact(unit, sent, { ...options, signal }), sent });
    if (!merge) return ask(pdu);
    const read = await ask(merge.read);
    if (read.pdu[0] & 0x80) return read;
    const at = pdu.length - merge.masks.length;
    assert.equal(read.pdu[1], merge.masks.length);
    return ask(pdu.map((byte, i) => (i < at ? byte : byte | (read.pdu[2 + i - at] & ~merge.masks[i - at]))));
  }
  return {
    async callModule(_file, call, signal) {
      const replies = [];
      for (const step of call?.steps ?? []) {
        try {
          replies.push(await take(call, step, signal));
        } catch ({ code, message }) {
          return { replies, error: { code, message } };
        }
        if (replies.at(-1).pdu[0] & 0x80) return { replies };
      }
      return { replies, complete: true };
    },
  };
}

module.exports = { fakeLine };
