'use strict';
const assert = require('node:assert/strict');
const { Receiver } = require('../../../dist/src/modbus/framing');
const { hex, show, sealed, cut } = require('../wire');
const { seeded, randomRequest } = require('../traffic');

/** Plays bytes at 1 ms each. A number is a silence of so many ms. */
function play(script) {
  const [pieces, transactions] = [[], []];
  const sink = { piece: (piece) => pieces.push(piece), transaction: (each) => transactions.push(each) };
  const receiver = new Receiver({ wordMs: 1 }, sink, { timeoutMs: 3000 });
  let now = 0;
  for (const step of [...script, 5000]) {
    if (typeof step === 'number') receiver.heard((now += step));
    else receiver.push({ bytes: step, firstAt: now + 1, lastAt: (now += step.length), marks: [] });
  }
  const sent = script.filter((step) => typeof step !== 'number');
  assert.deepEqual(Buffer.concat(pieces.map(({ bytes }) => bytes)), Buffer.concat(sent), 'each byte comes out once');
  return { pieces, transactions, outcomes: transactions.map(({ outcome }) => outcome) };
}

const frameOf = ({ unit, pdu }) => sealed([unit, ...pdu]);
const READ = sealed('01 04 00 00 00 02');
const VALUE = sealed('01 04 04 43 66 80 00');
const WRITE = sealed('01 06 00 01 00 03');

describe('the Modbus receiver, for a listener', () => {
  it('pairs a reply with its request, and times it', () => {
    const [{ request, reply, replyMs }] = play([READ, 12, VALUE]).transactions;
    assert.deepEqual([request.bytes, frameOf(reply), replyMs], [READ, VALUE, 12]);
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

  describe('with a copy of a write', () => {
    const measured = (ms) => [READ, ms, VALUE, 9];
    for (const [name, script, outcomes] of [
      ['takes it for the reply within 250 ms', [WRITE, 249, WRITE], ['answered']],
      ['is uncertain after that', [WRITE, 251, WRITE], ['uncertain']],
      ['is uncertain of every retry', [WRITE, 300, WRITE, 300, WRITE, 999, WRITE], Array(3).fill('uncertain')],
      ['pairs a retry with its reply', [WRITE, 1000, WRITE, 9, WRITE], ['uncertain', 'answered']],
      ['pairs a retry with its exception', [WRITE, 300, WRITE, 9, sealed('01 86 02')], ['uncertain', 'answered']],
      ['takes it for a new request after the time-out', [WRITE, 3001, WRITE], ['unanswered', 'unanswered']],
      ['is uncertain sooner on a quick line', [...measured(10), WRITE, 100, WRITE], ['answered', 'uncertain']],
      ['allows for a slower write', [...measured(10), WRITE, 30, WRITE], ['answered', 'answered']],
      ['waits longer on a slow line', [...measured(400), WRITE, 450, WRITE], ['answered', 'answered']],
      ['knows a retry on a slow line', [...measured(400), WRITE, 800, WRITE], ['answered', 'uncertain']],
      ['measures no reply time by it', [WRITE, 240, WRITE, 9, WRITE, 300, WRITE], ['answered', 'uncertain']],
    ]) {
      it(name, () => assert.deepEqual(play(script).outcomes, outcomes));
    }

    it('gives no reply with an uncertain one, for every function whose reply is a copy', () => {
      for (const request of ['05 00 01 FF 00', '06 00 01 00 03', '16 00 04 00 F2 00 25', '08 00 01 00 00', '41 07']) {
        const frame = sealed(`01 ${request}`);
        const [{ outcome, reply }] = play([frame, 300, frame]).transactions;
        assert.deepEqual([outcome, reply], ['uncertain', undefined], request);
      }
    });
  });

  it('takes another value for the reply to a write if it is prompt, and else for the next write', () => {
    const other = sealed('01 06 00 01 00 02');
    assert.deepEqual(frameOf(play([WRITE, 9, other]).transactions[0].reply), other);
    assert.deepEqual(play([WRITE, 500, other]).outcomes, ['unanswered', 'unanswered']);
  });

  it('falls into step with a run of writes that it joins at a confirmation', () => {
    const [a, b, c] = [1, 2, 3].map((address) => sealed([1, 6, 0, address, 0, 7]));
    const done = play([a, 9, b, 9, b, 9, c, 9, c]).transactions.filter(({ request, reply }) =>
      request.pdu.equals(reply.pdu),
    );
    assert.deepEqual(
      done.map(({ request }) => request.bytes),
      [b, c],
    );
  });

  it('passes over the late reply to an earlier request of another size', () => {
    const { transactions } = play([sealed('01 04 00 09 00 01'), 99, READ, 9, sealed('01 04 02 00 07'), 9, VALUE]);
    assert.deepEqual(
      transactions.map(({ reply }) => reply && frameOf(reply)),
      [undefined, VALUE],
    );
  });

  it('pairs the reply of another unit only with a request to a reserved id', () => {
    const reply = sealed('09 04 04 43 66 80 00');
    assert.equal(play([sealed('FF 04 00 00 00 02'), 9, reply]).transactions[0].reply.unit, 9);
    assert.deepEqual(play([READ, 9, reply]).outcomes, ['unanswered']);
    const owing = [sealed('09 04 00 00 00 02'), 99, sealed('FF 04 00 00 00 02'), 9, reply];
    assert.deepEqual(play(owing).outcomes, ['unanswered', 'unanswered']);
  });

  it('takes a reply whose CRC ends in zero whole, though it begins with a flawless request', () => {
    const reply = Buffer.concat([sealed('01 04 04 00 00 02'), hex('00')]);
    assert.deepEqual(play([READ, 9, ...cut(reply, [1])]).transactions[0].reply.pdu, reply.subarray(1, -2));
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
        reply && show(frameOf(reply)),
      ]);
      assert.deepEqual(heard, expected, `seed ${seed}`);
    }
  });
});
