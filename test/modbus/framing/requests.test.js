'use strict';
const assert = require('node:assert/strict');
const { Receiver } = require('../../../dist/src/modbus/framing');
const { hex, show, sealed, cut } = require('../wire');
const { seeded, randomRequest } = require('../traffic');

/** A slave's receiver, whose calls give the requests that they have brought out. */
function parserFor(serves = () => true) {
  const pieces = [];
  const receiver = new Receiver({ wordMs: 0 }, { piece: (piece) => pieces.push(piece) }, { serves, exact: true });
  const found = () => pieces.splice(0).filter(({ kind, unit }) => kind === 'request' && serves(unit));
  return {
    receiver,
    pieces,
    push: (bytes) => (receiver.push({ bytes, firstAt: 0, lastAt: 0, marks: [] }), found()),
    pause: () => (receiver.pause(), found()),
    silence: () => (receiver.silence(), found()),
  };
}

const texts = (requests) => requests.map(({ unit, pdu }) => show([unit, ...pdu]));
const READ = '01 04 00 00 00 02';

describe('the Modbus receiver, for a slave', () => {
  it('gives each request of a known layout with its last byte, wherever it is cut', () => {
    const requests = [READ, '01 07', '02 0F 00 13 00 0A 02 CD 01', '01 16 00 04 00 F2 00 25', '01 2B 0E 01 00'];
    requests.push('01 17 00 03 00 06 00 0E 00 01 02 00 FF', '00 06 00 01 00 03', '00 06 00 01 00 03');
    const stream = Buffer.concat(requests.map(sealed));
    for (let size = 1; size <= stream.length; size++) {
      const parser = parserFor();
      assert.deepEqual(texts(cut(stream, [size]).flatMap((piece) => parser.push(piece))), requests);
    }
  });

  it('gives an unknown function code and a request of the wrong size at a pause', () => {
    for (const request of ['01 41 01 02 03', '01 03 00 00 00 01 07']) {
      const parser = parserFor();
      assert.deepEqual(parser.push(sealed(request)), []);
      assert.deepEqual(texts(parser.pause()), [request]);
    }
  });

  it('keeps half a request through a pause, and drops it at a silence', () => {
    const frame = sealed(READ);
    for (const [between, expected] of Object.entries({ pause: [READ], silence: [] })) {
      const parser = parserFor();
      parser.push(frame.subarray(0, 5));
      parser[between]();
      assert.deepEqual(texts([...parser.push(frame.subarray(5)), ...parser.silence()]), expected);
    }
  });

  it('gives out the stray bytes around a request', () => {
    const { receiver, pieces, push } = parserFor();
    push(Buffer.concat([hex('FF 00 13'), sealed(READ), hex('FF')]));
    receiver.silence();
    assert.deepEqual(
      pieces.map(({ kind, bytes }) => `${kind} ${bytes.length}`),
      ['stray 3', 'request 8', 'stray 1'],
    );
  });

  it("finds a request at once behind another unit's unfinished reply", () => {
    const parser = parserFor((unit) => unit === 1);
    parser.push(Buffer.concat([sealed('02 03 00 00 00 7D'), hex('02 03 FA 00 01')]));
    parser.silence();
    assert.deepEqual(texts(parser.push(sealed(READ))), [READ]);
  });

  it('frames a write of registers of 32 bits', () => {
    const request = '01 10 1B 59 00 01 04 43 66 80 00';
    assert.deepEqual(texts(parserFor().push(sealed(request))), [request]);
  });

  it("does not take a request out of the data of another unit's reply", () => {
    const reply = sealed([2, 3, 8, ...sealed('01 06 00 00 00 07')]);
    for (const before of [[], [sealed('02 03 00 00 00 04')], [hex('FF')]]) {
      const parser = parserFor((unit) => unit === 1);
      const found = cut(Buffer.concat([...before, reply]), [1]).flatMap((piece) => parser.push(piece));
      assert.deepEqual([...found, ...parser.silence()], []);
    }
  });

  it('finds every request among seeded noise, and holds little', () => {
    for (let seed = 1; seed <= 60; seed++) {
      const random = seeded(seed);
      const parser = parserFor();
      for (let i = 0; i < 10; i++) {
        const request = randomRequest(random).request;
        const stream = Buffer.concat([random.bytes(random.below(4) ? random.below(4) : 1200), request]);
        const found = cut(stream, [1 + random.below(300), 1 + random.below(9)]).flatMap((piece) => parser.push(piece));
        assert.ok(parser.receiver.pending <= 1024);
        found.push(...parser.silence());
        assert.equal(texts(found).at(-1), show(request.subarray(0, -2)), `seed ${seed}`);
      }
    }
  });
});
