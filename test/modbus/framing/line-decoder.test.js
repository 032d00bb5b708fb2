'use strict';
const assert = require('node:assert/strict');
const { LineDecoder } = require('../../../dist/src/modbus/framing');
const { hex, show, sealed, cut } = require('../wire');
const { seeded, randomRequest } = require('../traffic');

/** Plays bytes at 1 ms each. A number is a silence of so many ms. */
function play(script) {
  const decoder = new LineDecoder(1);
  const items = [];
  let now = 0;
  for (const step of [...script, 5000]) {
    if (typeof step === 'number') items.push(...decoder.heard((now += step)));
    else items.push(...decoder.push(step, now + 1, (now += step.length)));
  }
  const pieces = items.flatMap(({ piece }) => piece ?? []);
  const sent = script.filter((step) => typeof step !== 'number');
  assert.deepEqual(Buffer.concat(pieces.map(({ bytes }) => bytes)), Buffer.concat(sent), 'each byte comes out once');
  const transactions = items.flatMap(({ transaction }) => transaction ?? []);
  return { pieces, transactions, outcomes: transactions.map(({ outcome }) => outcome) };
}

const READ = sealed('01 04 00 00 00 02');
const VALUE = sealed('01 04 04 43 66 80 00');
const WRITE = sealed('01 06 00 01 00 03');

describe('the decoder of a heard line', () => {
  it('pairs a reply with its request, and times it', () => {
    const [{ request, reply, replyMs }] = play([READ, 12, VALUE]).transactions;
    assert.deepEqual([request.bytes, reply.bytes, replyMs], [READ, VALUE, 12]);
  });

  it('starts in mid-frame, and pairs no reply whose request it missed', () => {
    const { pieces, outcomes } = play([READ.subarray(3), 9, VALUE, 9, READ, 9, VALUE]);
    assert.deepEqual(
      pieces.map(({ kind }) => kind),
      ['stray', 'unpaired', 'request', 'reply'],
    );
    assert.deepEqual(outcomes, ['answered']);
  });

  it('tells an unanswered request, a damaged reply, an exception and a broadcast apart', () => {
    const damaged = hex('01 04 04 43 66 80 01 6F DF');
    const { outcomes } = play([READ, 99, READ, 9, damaged, 9, READ, sealed('01 84 02'), sealed('00 06 00 01 00 03')]);
    assert.deepEqual(outcomes, ['unanswered', 'damaged', 'answered', 'broadcast']);
  });

  it('does not credit the reply to a damaged request to the request before it', () => {
    assert.deepEqual(play([READ, 99, hex('01 04 00 46 00 02 00 1E'), 9, VALUE]).outcomes, ['damaged']);
    assert.deepEqual(play([READ, hex('01 04 00 46 00 02 00 1E'), VALUE]).outcomes, ['damaged']);
  });

  it('takes a prompt copy of a write for its reply, and a late one for the next try', () => {
    assert.deepEqual(play([WRITE, 9, WRITE, 9, WRITE, 1000, WRITE, 9, WRITE]).outcomes, [
      'answered',
      'unanswered',
      'answered',
    ]);
  });

  it('takes a reply whose CRC ends in zero whole, though it begins with a flawless request', () => {
    const reply = Buffer.concat([sealed('01 04 04 00 00 02'), hex('00')]);
    assert.deepEqual(play([READ, 9, ...cut(reply, [1])]).transactions[0].reply.bytes, reply);
  });

  it('pairs frames of an unknown function code', () => {
    const { outcomes } = play([sealed('07 41 01'), 9, sealed('07 41 05 06 07'), READ, VALUE]);
    assert.deepEqual(outcomes, ['answered', 'answered']);
  });

  it('pairs seeded traffic with stray bytes, no gaps and silent units, cut anywhere', () => {
    for (let seed = 1; seed <= 100; seed++) {
      const random = seeded(seed);
      const script = [random.bytes(random.below(40)), 9];
      const expected = [];
      const send = (frame) => {
        script.push(...cut(frame, [1 + random.below(90), 1 + random.below(5)]));
        if (!random.below(4)) script.push(Buffer.of(random.below(2) * 0xff));
        if (seed % 2 && random.below(2)) script.push(9);
      };
      for (let i = 0; i < 20; i++) {
        const { request, reply } = randomRequest(random);
        const answered = random.below(5) > 0;
        send(request);
        if (answered) send(reply);
        expected.push([show(request), answered ? show(reply) : undefined]);
      }
      const heard = play(script).transactions.map(({ request, reply }) => [
        show(request.bytes),
        reply && show(reply.bytes),
      ]);
      assert.deepEqual(heard, expected, `seed ${seed}`);
    }
  });
});
