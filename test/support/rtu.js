'use strict';
// Plays Modbus slaves and judges an RTU line from its wire log. Nothing here uses the code under test.
const assert = require('node:assert/strict');
const { sealed, show } = require('../modbus/wire');

/** A frame in hex, with its CRC. */
const frame = (body) => show(sealed(body));
const word = (value) => show([value >> 8, value & 0xff]);

/** A rule for the verb `answer`: the slave replies after a pause of over 3.5 characters at 9600 baud. */
const rule = (when, reply, { afterMs = 4, times } = {}) => ({
  when,
  send: `gap=${afterMs * 1000} ${reply}`,
  ...(times && { times }),
});

const readOf = (unit, address) => frame(`${show([unit])} 03 ${word(address)} 00 01`);
/** The unit has `value` in the holding register at `address`. */
const holds = (unit, address, value, options) =>
  rule(readOf(unit, address), frame(`${show([unit])} 03 02 ${word(value)}`), options);

/** The longest write: 123 registers in a frame of 255 bytes. */
const values = Array.from({ length: 123 }, (_, i) => i * 523);
const LONGEST_WRITE = {
  payload: { fc: 16, address: 0, value: values },
  request: frame(`01 10 00 00 00 7B F6 ${values.map(word).join(' ')}`),
  reply: frame('01 10 00 00 00 7B'),
};

/**
 * What a strict slave would take for frames: a gap over 1.5 characters ends one. Each is `{ kind, hex, start, end }`,
 * with the kind `T` or `R`.
 */
function framesOn(events, baud, bits = 10) {
  const wordMs = (1000 * bits) / baud;
  const longestGap = baud > 19200 ? 0.75 : 1.5 * wordMs;
  const frames = [];
  for (const { at, kind, value } of events.filter(({ kind }) => 'TR'.includes(kind))) {
    const last = frames.findLast((found) => found.kind === kind);
    if (last && at - wordMs - last.end <= longestGap) {
      last.bytes.push(value);
      last.end = at;
    } else frames.push({ kind, bytes: [value], start: at - wordMs, end: at });
  }
  return frames.map(({ bytes, ...rest }) => ({ ...rest, hex: show(bytes) }));
}

/** The frames that the chip sent, once it is shown that each had 3.5 characters of silence before it. */
function requestsOn(events, baud, bits = 10) {
  const shortestGap = baud > 19200 ? 1.75 : (3500 * bits) / baud;
  const frames = framesOn(events, baud, bits);
  frames.forEach(({ kind, start, hex }, i) => {
    if (kind !== 'T' || i === 0) return;
    const gap = start - Math.max(...frames.slice(0, i).map(({ end }) => end));
    assert.ok(gap >= shortestGap - 1e-6, `only ${gap} ms of silence before ${hex}, frame ${i}`);
  });
  return frames.filter(({ kind }) => kind === 'T');
}

/** Adds to a rig of the wiring `rs485` what the Modbus suites share. */
function withRtu(rig) {
  let baud;
  // The board's counters run on from test to test.
  let collisions = 0;
  return Object.assign(rig, {
    /** The board's slaves are scripted through a command, which a busy machine starts late. */
    patienceMs: rig.target.isBoard ? 2000 : 200,

    async startLine(nodes, rules = [], uart = {}, extra = []) {
      baud = Number(uart.baud) || 9600;
      await rig.start({ uarts: [{ rs485: true, ...uart }], nodes, extra });
      await rig.answer(rules);
      collisions = (await rig.state()).ports[0].collisions;
    },
    answer: (rules) => rig.control('answer', 0, rules),

    /** The requests so far, once it is shown that they kept their distance and met no other sender. */
    async requests(rate = baud) {
      assert.equal((await rig.state()).ports[0].collisions, collisions);
      return requestsOn(await rig.wire(0), rate);
    },
    asked: async (rate) => (await rig.requests(rate)).map(({ hex }) => hex),
    failures: (id, count) => rig.red.received(`${id}.error`, count),
  });
}

module.exports = { frame, word, rule, readOf, holds, LONGEST_WRITE, framesOn, requestsOn, withRtu };
