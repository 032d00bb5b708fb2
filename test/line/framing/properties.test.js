'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { ByteStream } = require('../../../dist/src/line/framing');
const { DEFAULTS } = require('./rig');

const SEEDED = { seed: 3109, numRuns: 400 };
const sized = (body) => body.padEnd(8, '.');

/** Each framing, with how its sender wraps a body. Bodies hold no marker. */
const FRAMINGS = [
  [{}, (body) => `${body}\n`],
  [{ delimiter: [13, 10], trailer: 2 }, (body) => `${body}\r\nzz`],
  [{ start: [2, 1], delimiter: [3] }, (body) => `\x02\x01${body}\x03`],
  [{ start: [2], delimiter: [3], resync: true }, (body) => `\x02${body}\x03`],
  [{ start: [0x7e], delimiter: [0x7e] }, (body) => `~${body}~`],
  [{ split: 'length', length: 8 }, sized],
  [{ split: 'length', length: 9, start: [2] }, (body) => `\x02${sized(body)}`],
  [{ split: 'prefix', prefixAdjust: 1 }, (body) => String.fromCharCode(body.length) + body],
  [
    { split: 'prefix', start: [2], prefixOffset: 1, prefixAdjust: -30 },
    (body) => `\x02${String.fromCharCode(body.length + 32)}${body}`,
  ],
  [{ split: 'silence', silenceMs: 15 }, (body) => body],
  [{ split: 'timeout', windowMs: 25 }, (body) => body],
  [{ split: 'break', silenceMs: 15 }, (body) => `\0${body}`, (frame) => frame.slice(1)],
];

/** Bodies that tell their place in the stream, so that no two are alike. */
const bodies = (count) =>
  fc
    .array(fc.integer({ min: 0, max: 5 }), count)
    .map((sizes) => sizes.map((size, i) => `${'abcde'.slice(0, size)}${String(i).padStart(2, '0')}`));

/** A stream on a line that carries a byte each millisecond. It is read after each byte for which `cuts` says so. */
function lineOf(options, cuts) {
  const frames = [];
  const stream = new ByteStream({ ...DEFAULTS, ...options }, (frame) => frames.push(frame));
  let [now, count, unread] = [0, 0, ''];
  function read() {
    const bytes = Buffer.from(unread, 'latin1');
    const marks = [...bytes].flatMap((byte, from) =>
      options.split === 'break' && !byte ? { from, to: from + 1, error: 'break' } : [],
    );
    if (unread) stream.push({ bytes, firstAt: now - bytes.length + 1, lastAt: now, marks });
    unread = '';
    stream.heard(now);
  }
  return {
    stream,
    frames,
    read,
    byte(character) {
      now++;
      unread += character;
      if (cuts[count++ % cuts.length]) read();
    },
    pause() {
      read();
      stream.heard((now += 40));
    },
  };
}

const cuts = fc.array(fc.boolean(), { minLength: 1, maxLength: 12 });
const textOf = ({ bytes }) => bytes.toString('latin1');
const isMarked = ({ errors, partial }) => Boolean(errors || partial);

describe('any stream', () => {
  it('puts each byte into one frame, and no unmarked frame differs from what was sent, whatever is asked', () => {
    // At which bytes a request begins, or gives up.
    const moments = fc.array(fc.constantFrom('', '', '', '', '', '', 'ask', 'ask', 'timeOut', 'abandon'), {
      minLength: 1,
      maxLength: 40,
    });
    const property = fc.property(
      fc.constantFrom(...FRAMINGS),
      bodies({ maxLength: 12 }),
      cuts,
      moments,
      (framing, sent, cuts, moments) => {
        const [options, wrap, unwrap = (frame) => frame] = framing;
        const line = lineOf(options, cuts);
        const { stream, frames } = line;
        const wire = sent.map(wrap);
        let [at, asked] = [0, undefined];
        function act(action, index) {
          if (!action || (action === 'ask') === Boolean(asked)) return;
          line.read();
          if (action === 'ask') {
            const answered = (reply) => {
              // The frame that was under way is not the reply.
              assert.ok(isMarked(reply) || wire.map(unwrap).indexOf(textOf(reply)) >= index);
              frames.push(reply);
              asked = undefined;
            };
            return stream.ask((asked = { staleMs: 1000, answered }), true);
          }
          const part = asked && stream[action]();
          if (part) frames.push(part);
          asked = undefined;
        }
        wire.forEach((frame, index) => {
          [...frame].forEach((character, i) => {
            act(moments[at++ % moments.length], index + Number(i > 0));
            line.byte(character);
          });
          if (options.silenceMs || options.windowMs) line.pause();
        });
        line.pause();
        act('timeOut');
        assert.equal(frames.map(textOf).join(''), wire.map(unwrap).join(''));
        for (const frame of frames)
          assert.ok(isMarked(frame) || wire.map(unwrap).includes(textOf(frame)), textOf(frame));
      },
    );
    fc.assert(property, SEEDED);
  });

  it('finds its way back after a start in mid-frame, or a frame that has lost or gained bytes', () => {
    const damage = fc.record({ from: fc.nat(10), lost: fc.nat(10), noise: fc.uint8Array({ maxLength: 4 }) });
    const property = fc.property(
      fc.constantFrom(...FRAMINGS),
      bodies({ minLength: 9, maxLength: 12 }),
      cuts,
      damage,
      (framing, sent, cuts, { from, lost, noise }) => {
        const [options, wrap, unwrap = (frame) => frame] = framing;
        const line = lineOf(options, cuts);
        const wire = sent.map(wrap);
        wire[0] = wire[0].slice(0, from) + Buffer.from(noise).toString('latin1') + wire[0].slice(from + lost);
        for (const frame of wire) {
          for (const character of frame) line.byte(character);
          line.pause();
        }
        const last = line.frames.slice(4 - wire.length);
        assert.deepEqual(last.map(textOf), wire.slice(4).map(unwrap));
        assert.ok(!last.some(isMarked));
      },
    );
    fc.assert(property, SEEDED);
  });
});
