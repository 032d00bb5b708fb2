'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { framingOf, Receiver } = require('../../../dist/src/modbus/framing');
const { cut, hex, show, spelt } = require('../wire');

const config = { modbusFraming: 'ascii' };
const ASCII = framingOf(config);

/** A receiver at one millisecond a word. `say` gives it text after a pause. */
function listening() {
  const pieces = [];
  const receiver = new Receiver({ wordMs: 1, config }, { piece: (piece) => pieces.push(piece) });
  let now = 0;
  function say(text, pauseMs = 0, marks = []) {
    const bytes = Buffer.from(text, 'latin1');
    receiver.heard((now += pauseMs));
    receiver.push({ bytes, marks, firstAt: now + 1, lastAt: (now += bytes.length) });
  }
  const seen = () => pieces.map(({ kind, unit, pdu }) => (pdu ? `${kind} ${show([unit, ...pdu])}` : kind));
  return { receiver, pieces, say, seen };
}

describe('the framing of Modbus ASCII', () => {
  // 0x11 + 0x03 + 0x6B + 0x03 is 0x82, whose two's complement is 0x7E.
  const READ = ':1103006B00037E\r\n';
  const HEARD = 'request 11 03 00 6B 00 03';

  it('is a colon, upper-case hex, the LRC and CR LF', () => {
    assert.equal(ASCII.encode({ unit: 0x11, pdu: hex('03 00 6B 00 03') }).toString(), READ);
    assert.equal(ASCII.encode({ unit: 1, pdu: Buffer.alloc(253) }).length, 513);
  });

  it('takes lower-case hex, and nothing but a whole frame', () => {
    assert.deepEqual(ASCII.decode(Buffer.from(READ.toLowerCase())), { unit: 0x11, pdu: hex('03 00 6B 00 03') });
    const tooLong = spelt([1, ...Buffer.alloc(254, 1)]);
    for (const text of [
      ':1103006B00037F\r\n',
      ':1103006B00037E\n',
      ':1103006B00037E0\r\n',
      ':11 03EC\r\n',
      ':01FF\r\n',
      ':\r\n',
      tooLong,
    ])
      assert.equal(ASCII.decode(Buffer.from(text)), undefined, String(text));
  });

  it('gives a frame with its last character, whatever its function and whatever came before', () => {
    const { say, seen } = listening();
    say(`noise:1103${READ}${spelt('05 41 01')}${spelt('05 41 02 03')}`);
    assert.deepEqual(seen(), ['stray', HEARD, 'request 05 41 01', 'reply 05 41 02 03']);
  });

  for (const [pauseMs, expected] of [
    [990, [HEARD]],
    [1010, ['stray', 'stray']],
  ]) {
    it(`${expected.length > 1 ? 'drops' : 'takes'} a frame that pauses for ${pauseMs} ms`, () => {
      for (let at = 1; at < READ.length; at++) {
        const { say, seen } = listening();
        say(READ.slice(0, at));
        say(READ.slice(at), pauseMs);
        say('', 10);
        assert.deepEqual(seen(), expected);
      }
    });
  }

  it('drops a frame with a parity error, though its LRC is right', () => {
    const { say, seen } = listening();
    say(READ, 0, [{ from: 5, to: 6, error: 'parity' }]);
    say(`\0${READ}`, 10, [{ from: 0, to: 1, error: 'framing' }]);
    assert.deepEqual(seen(), ['stray', 'stray', HEARD]);
  });

  it('gives out every byte of any input once, holds little, and finds each frame, however it is cut', () => {
    const noise = fc.oneof(
      fc.uint8Array({ maxLength: 40 }),
      fc.string({ unit: fc.constantFrom(...':0013Aaf\r\n'), maxLength: 60 }),
      fc.nat(2000).map((length) => `:${'0'.repeat(length)}`),
    );
    const parts = fc.array(fc.tuple(noise, fc.nat(255)), { maxLength: 8 });
    const sizes = fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1 });
    fc.assert(
      fc.property(parts, sizes, fc.constantFrom(0, 20), fc.boolean(), (parts, sizes, pauseMs, asks) => {
        const { receiver, pieces, say } = listening();
        const frames = parts.map(([, address]) => spelt([200, 4, 0, address, 0, 1]));
        const input = Buffer.concat(parts.flatMap(([bytes], i) => [Buffer.from(bytes), frames[i]]));
        if (asks) receiver.ask(spelt('01 03 00 00 00 01'), -Infinity);
        for (const piece of cut(input, sizes)) {
          say(piece, pauseMs);
          assert.ok(receiver.pending <= 4 * 513);
        }
        say('', 1100);
        assert.deepEqual(Buffer.concat(pieces.map(({ bytes }) => bytes)), input);
        assert.deepEqual(
          pieces.flatMap(({ unit, bytes }) => (unit === 200 ? [bytes] : [])),
          frames,
        );
        assert.equal(receiver.deadline, Infinity);
      }),
      { seed: 1, numRuns: 400 },
    );
  });
});
