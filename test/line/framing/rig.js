'use strict';
const { StreamFramer } = require('../../../dist/src/line/framing/stream-framer');
const { hex, show } = require('../../modbus/wire');

const DEFAULTS = {
  split: 'delimiter',
  delimiter: [0x0a],
  start: [],
  strip: false,
  resync: false,
  checksum: 'none',
  trailer: 0,
  length: 1,
  prefixOffset: 0,
  prefixType: 'uint8',
  prefixAdjust: 0,
  silenceMs: 0,
  windowMs: 0,
  maxFrame: 65536,
  wordMs: 1,
};

/** A frame on one line, such as `41 42 [parity] partial @5`. */
function told({ bytes, errors, partial, address }) {
  const parts = [show(bytes), errors && `[${errors}]`, partial && 'partial', address !== undefined && `@${address}`];
  return parts.filter(Boolean).join(' ');
}

/** A framer on a line that carries a byte each millisecond. */
function rig(options) {
  const frames = [];
  const discards = {};
  const framer = new StreamFramer(
    { ...DEFAULTS, ...options },
    (frame) => frames.push(frame),
    ({ count, cause }) => (discards[cause] = (discards[cause] ?? 0) + count),
  );
  let now = 0;
  return {
    framer,
    frames,
    discards,
    told: () => frames.map(told),
    rx(text, extra) {
      const bytes = typeof text === 'string' ? hex(text) : text;
      framer.push({ bytes, firstAt: now + 1, lastAt: (now += bytes.length), marks: [], ...extra });
      return this;
    },
    gap(ms) {
      framer.heard((now += ms));
      return this;
    },
  };
}

/** What a stream gives, checked to be the same for every way of cutting it into reads. */
function everyCutting(options, text) {
  const bytes = hex(text);
  const results = new Set();
  for (let cuts = 0; cuts < 2 ** (bytes.length - 1); cuts++) {
    const line = rig(options);
    for (let from = 0, to = 1; to <= bytes.length; to++) {
      if (to === bytes.length || cuts & (1 << (to - 1))) line.rx(bytes.subarray(from, (from = to)));
    }
    results.add(JSON.stringify(line.told()));
  }
  if (results.size > 1) throw new Error(`The cutting matters: ${[...results].join(' or ')}`);
  return JSON.parse([...results][0]);
}

const marks = (...pairs) => ({ marks: pairs.map(([from, error]) => ({ from, to: from + 1, error })) });

module.exports = { DEFAULTS, rig, told, everyCutting, marks };
