'use strict';
// What one Modbus role accepts, all do. On the simulator, in virtual time.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Interpreter } = require('../../dist/src/modbus/listener/interpreter');
const { watched } = require('../monitor/watched');
const { frame, LONGEST_WRITE, rule } = require('../support/rtu');
const { slaveLine } = require('./slave/slave-line');
const { randomRequest, seeded } = require('./traffic');
const { sealed, show } = require('./wire');

const pduOf = (bytes) => show(bytes.subarray(1, -2));

describe('frames of 255 bytes at 115200 baud, on a chip that doubles bytes', () => {
  // With this word length, the driver's reads often meet a word as it arrives.
  const [UART, ERRATA] = [{ baud: 115200, parity: 'even' }, { errataNs: 2000 }];
  const READ = frame('01 03 00 00 00 7D');
  const PDU = `03 FA ${show(Array.from({ length: 250 }, (_, i) => (i % 2 ? i * 37 : i >> 4) & 0xff))}`;
  const REPLY = frame(`01 ${PDU}`);
  const TIMES = 100;
  const times = (action) => Array.from({ length: TIMES }, action);
  function mostOf({ world }, count) {
    const { duplicated } = world.chip.state().ports[0];
    assert.ok(duplicated > TIMES / 2, `only ${duplicated} bytes were doubled`);
    assert.ok(count >= 95, `${count} of ${TIMES}`);
  }
  // Each frame meets the reads at another phase.
  function play({ world }, tokens, i) {
    world.chip.send(0, tokens);
    world.run(45 + 0.37 * i);
  }

  it('are mended by the master, and the monitor blames the unit for none that the master took', () => {
    const line = watched(UART, [], ERRATA);
    const calls = times((_, i) => {
      line.world.chip.answer(0, [{ when: READ, send: `gap=${2000 + 37 * i} ${REPLY}` }]);
      const call = line.ask(READ);
      while (!call.answers.length) line.watch(50);
      return call;
    });
    line.watch(3100);
    const taken = line.finish(...calls).filter((outcome) => !['CRC', 'TIMEOUT'].includes(outcome));
    assert.deepEqual([...new Set(taken)], [PDU]);
    mostOf(line, taken.length);
    const [{ replies, timeouts }] = line.counts.list();
    assert.deepEqual([replies, timeouts], [taken.length, 0]);
    assert.ok(line.rows.filter(({ note }) => /mended/.test(note)).length > TIMES / 2, 'the chip doubled too little');
  });

  it('are mended by the listener', () => {
    const line = slaveLine(UART, ERRATA);
    line.open('listen', { timeoutMs: 100 });
    times((_, i) => play(line, `${READ} gap=3000 ${REPLY}`, i));
    const replies = line.events().flatMap(({ reply }) => (reply ? show(reply) : []));
    assert.deepEqual([...new Set(replies)], [PDU]);
    mostOf(line, replies.length);
  });

  it('are mended by the listener where request follows reply with hardly a gap', () => {
    const line = slaveLine(UART, ERRATA);
    line.open('listen', { timeoutMs: 100 });
    line.ask(times(() => `${READ} gap=1750 ${REPLY} gap=1750`).join(' '), 32 * TIMES);
    const replies = line.events().flatMap(({ reply }) => (reply ? show(reply) : []));
    assert.deepEqual([...new Set(replies)], [PDU]);
    mostOf(line, replies.length);
  });

  it('are mended by the slave, which writes no other values', () => {
    const line = slaveLine(UART, ERRATA);
    line.open('slave', { unit: 1, staleMs: 0, withinMs: 200 });
    times((_, i) => play(line, LONGEST_WRITE.request, i));
    const written = line.events().map(({ write }) => write.asked.values.join());
    assert.deepEqual([...new Set(written)], [LONGEST_WRITE.payload.value.join()]);
    assert.equal(line.world.chip.state().ports[0].sent, 8 * written.length);
    mostOf(line, written.length);
  });

  it("are mended by the monitor on another master's line, from its first frame on", () => {
    const line = watched(UART, [], ERRATA);
    times((_, i) => {
      line.far(`gap=${37 * i} ${LONGEST_WRITE.request} gap=3000 ${LONGEST_WRITE.reply}`);
      line.watch(50);
    });
    const [{ replies, timeouts }] = line.counts.list();
    mostOf(line, replies);
    assert.equal(timeouts, 0);
    assert.equal(line.rows[0].modbus, 'request');
  });
});

describe('a reply that the master or the gateway accepts', () => {
  const UART = { baud: 19200, lateMs: 0 };
  /** Each gives a request and a reply. The gateway passes on all that the line gives it, so odd ones count. */
  const KINDS = {
    usual: (random) => randomRequest(random, 7),
    exception(random) {
      const { request } = randomRequest(random, 7);
      return { request, reply: sealed([7, request[1] | 0x80, 1 + random.below(11)]) };
    },
    'of another size'({ below, bytes }) {
      const count = 2 * below(20);
      return { request: sealed([7, 3, 0, below(256), 0, 1 + below(9)]), reply: sealed([7, 3, count, ...bytes(count)]) };
    },
    'with another value or address': ({ below, bytes }) => ({
      request: sealed([7, 6, 0, 1, ...bytes(2)]),
      reply: sealed([7, 6, 0, below(2), ...bytes(2)]),
    }),
    'with another quantity': ({ below }) => ({
      request: sealed('07 10 00 01 00 01 02 00 07'),
      reply: sealed([7, 16, 0, below(3), 0, below(3)]),
    }),
    diagnostics: ({ below, bytes }) => ({
      request: sealed([7, 8, 0, 21, 0, 3]),
      reply: sealed([7, 8, 0, 21, ...bytes(below(30))]),
    }),
    "a maker's own": ({ below, bytes }) => ({
      request: sealed([7, 0x41, ...bytes(below(9))]),
      reply: sealed([7, 0x41, ...bytes(below(40))]),
    }),
    identification: () => ({ request: sealed('07 2B 0E 01 00'), reply: sealed('07 2B 0E 01 01 00 00 01 00 02 41 42') }),
    'from another unit': ({ bytes }) => ({
      request: sealed('FF 03 01 00 00 01'),
      reply: sealed([9, 3, 2, ...bytes(2)]),
      anyUnit: true,
    }),
  };
  /** What the line does to the reply, as the far end's tokens. */
  const FATES = {
    whole: (reply) => show(reply),
    'among stray bytes': (reply, { below, bytes }) =>
      show([...bytes(below(6)), ...reply, ...Array(below(3)).fill(0xff)]),
    'after a glitch and a silence': (reply) => `00 gap=9000 ${show(reply)}`,
    'with a pause': (reply, { below }) => {
      const at = 1 + below(reply.length - 1);
      return `${show(reply.subarray(0, at))} gap=${1000 * (3 + below(120))} ${show(reply.subarray(at))}`;
    },
    'with a byte doubled': (reply, { below }) => {
      const at = below(reply.length);
      return show([...reply].toSpliced(at, 0, reply[at]));
    },
    "behind another unit's": (reply) => `${frame('02 0B 00 00 00 14')} gap=3000 ${show(reply)}`,
    damaged: (reply, { below }) => show([...reply].with(below(reply.length), below(256))),
  };

  it('is paired with its request by the listener, and by the monitor on either side', () => {
    const accepted = new Set();
    const check = (kind, fate, seed) => {
      const random = seeded(seed);
      const { request, reply, anyUnit } = KINDS[kind](random);
      const tokens = FATES[fate](reply, random);
      const master = watched(UART, [rule(show(request), tokens)]);
      const call = master.ask(show(request), { anyUnit, timeoutMs: 400 });
      while (!call.answers.length) master.watch(50);
      const { value } = call.answers[0];
      if (!value) return;
      accepted.add(kind).add(fate);
      assert.equal(show(value.pdu), pduOf(reply));

      const bystander = watched(UART);
      bystander.world.tell(bystander.port, 'openRole', 2, require.resolve('../../dist/src/modbus/listener/service'), {
        timeoutMs: 1000,
      });
      bystander.far(`${show(request)} gap=4000 ${tokens}`);
      bystander.watch(200 + request.length + reply.length);
      master.watch(50);
      const heard = bystander.world.notices.flatMap(([, { type, event }]) => (type === 'role' ? event : []));
      assert.deepEqual(
        heard.map((each) => [show(each.request), each.reply && show(each.reply)]),
        [[pduOf(request), pduOf(reply)]],
      );
      for (const { counts } of [master, bystander]) {
        assert.deepEqual(
          counts.list().map(({ unit, requests, replies }) => [unit, requests, replies]),
          [[request[0], 1, 1]],
        );
      }
    };
    const names = (table) => fc.constantFrom(...Object.keys(table));
    const property = fc.property(names(KINDS), names(FATES), fc.noShrink(fc.integer({ min: 1, max: 1e6 })), check);
    fc.assert(property, { seed: 22, numRuns: Number(process.env.RUNS ?? 120) });
    const never = [...Object.keys(KINDS), ...Object.keys(FATES)].filter((name) => !accepted.has(name));
    assert.deepEqual(
      never.filter((name) => name !== 'damaged'),
      [],
    );
  }).timeout(120_000);
});

describe("a listener that hears only a master's retry of a write", () => {
  const write = frame('01 06 00 01 00 07');
  const heardOf = (tokens) => {
    const line = slaveLine();
    line.open('listen', { timeoutMs: 1000 });
    line.ask(tokens, 2500);
    return line.events().map((event) => {
      const { payload, modbus } = new Interpreter().read(event);
      return [modbus.fc, payload, modbus.code];
    });
  };

  it('gives UNCERTAIN and no value, and the value once the unit confirms', () => {
    assert.deepEqual(heardOf(`${write} gap=300000 ${write}`), [[6, null, 'UNCERTAIN']]);
    assert.deepEqual(heardOf(`${write} gap=300000 ${write} gap=8000 ${write}`), [
      [6, null, 'UNCERTAIN'],
      [6, [7], undefined],
    ]);
  });

  it('goes by the reply times of the line, once it has measured one', () => {
    const read = `${frame('02 03 00 00 00 01')} gap=8000 ${frame('02 03 02 00 05')} gap=8000`;
    assert.deepEqual(heardOf(`${write} gap=100000 ${write}`), [[6, [7], undefined]]);
    assert.deepEqual(heardOf(`${read} ${write} gap=100000 ${write}`), [
      [3, [5], undefined],
      [6, null, 'UNCERTAIN'],
    ]);
  });
});
