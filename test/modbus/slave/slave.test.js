'use strict';
const assert = require('node:assert/strict');
const { open: openListener } = require('../../../dist/src/modbus/listener/service');
const { RegisterBank } = require('../../../dist/src/modbus/slave/bank');
const { PackedMap } = require('../../../dist/src/modbus/slave/packed-map');
const { parseMap } = require('../../../dist/src/modbus/map');
const { randomRequest, seeded } = require('../traffic');
const { hex, show } = require('../wire');
const { frame, readOf, requestsOn } = require('../../support/rtu');
const { slaveLine } = require('./slave-line');

const UNIT_1 = { unit: 1, staleMs: 0, withinMs: 200 };
const VOLTS = { table: 'input', address: 0, values: [0x4366, 0x8000] };
const [ASK_VOLTS, VOLTS_REPLY] = ['01 04 00 00 00 02 71 CB', '01 04 04 43 66 80 00 6F DF'];
const ZERO = frame('01 03 02 00 00');

function slave(settings, uart, options) {
  const line = slaveLine(uart, options);
  line.open('slave', { ...UNIT_1, ...settings });
  line.expect = (...pairs) => {
    for (const [request, reply] of pairs)
      assert.deepEqual(line.ask(frame(request)), reply ? [frame(reply)] : [], request);
  };
  return line;
}

describe('the Modbus slave in the service', () => {
  for (const echoSuppression of [true, false]) {
    it(`serves each function code, ${echoSuppression ? 'without' : 'with'} an echo`, () => {
      const line = slave({}, { echoSuppression });
      line.expect(
        ['01 03 FF FF 00 01', '01 03 02 00 00'],
        ['01 06 00 04 00 12', '01 06 00 04 00 12'],
        ['01 06 00 04 00 12', '01 06 00 04 00 12'],
        ['01 16 00 04 00 F2 00 25', '01 16 00 04 00 F2 00 25'],
        ['01 10 00 05 00 02 04 00 0A 01 02', '01 10 00 05 00 02'],
        ['01 17 00 04 00 03 00 06 00 01 02 00 FF', '01 17 06 00 17 00 0A 00 FF'],
        ['01 0F 00 13 00 0A 02 CD 01', '01 0F 00 13 00 0A'],
        ['01 05 00 14 FF 00', '01 05 00 14 FF 00'],
        ['01 01 00 13 00 13', '01 01 03 CF 01 00'],
        ['01 02 00 13 00 01', '01 02 01 00'],
        ['01 04 00 04 00 01', '01 04 02 00 00'],
      );
      assert.deepEqual(
        line.events().map(({ fc }) => fc),
        [6, 6, 22, 16, 23, 15, 5],
      );
      assert.equal(line.collisions(), 0);
    });
  }

  it("gives the standard's exceptions, and no answer to other units, a broadcast or a damaged frame", () => {
    const line = slave();
    line.expect(
      ['01 11', '01 91 01'],
      ['01 42 01 02 03', '01 C2 01'],
      ['01 03 00 00 00 00', '01 83 03'],
      ['01 03 00 00 00 7E', '01 83 03'],
      ['01 03 FF FF 00 02', '01 83 02'],
      ['01 05 00 00 00 01', '01 85 03'],
      ['01 10 00 00 00 02 02 00 01', '01 90 03'],
      ['02 06 00 00 00 09'],
      ['00 06 00 01 00 07'],
      ['01 03 00 00 00 02', '01 03 04 00 00 00 07'],
    );
    assert.deepEqual(line.ask('01 03 00 00 00 01 84 0B'), []);
  });

  it("does not take a request that lies in the data of another unit's reply", () => {
    const line = slave();
    assert.deepEqual(line.ask(`${frame('02 03 00 00 00 04')} gap=3000 ${frame(`02 03 08 ${readOf(1, 0)}`)}`), []);
  });

  it('serves only the fields of a map, and never zeros for a read that has no value', () => {
    const map = parseMap({
      fields: [
        { name: 'a', address: 0, dataType: 'uint32' },
        { name: 'b', address: 4, writable: true },
        { name: 'c', address: 5 },
      ],
    }).value;
    const line = slave({ map: PackedMap.pack(map) });
    line.expect(
      ['01 03 00 00 00 06', '01 83 04'],
      ['01 03 00 02 00 02', '01 83 02'],
      ['01 04 00 00 00 01', '01 84 02'],
    );
    line.call({ values: RegisterBank.pack([{ table: 'holding', address: 0, values: [1, 2] }]), serial: 1 });
    line.expect(
      ['01 03 00 00 00 05', '01 03 0A 00 01 00 02 00 00 00 00 00 00'],
      ['01 03 00 00 00 05', '01 03 0A 00 01 00 02 00 00 00 00 00 00'],
      ['01 10 00 04 00 02 04 00 09 00 09', '01 90 02'],
      ['01 03 00 04 00 01', '01 83 04'],
      ['01 06 00 03 00 09', '01 86 02'],
      ['01 06 00 04 00 09', '01 06 00 04 00 09'],
      ['01 03 00 04 00 01', '01 03 02 00 09'],
    );
    assert.deepEqual(
      line.events().flatMap(({ lacking }) => lacking ?? []),
      ['b'],
    );
  });

  it('shares its line with another slave, and both carry out a broadcast', () => {
    const line = slave();
    line.open('slave', { ...UNIT_1, unit: 2 });
    line.expect(
      ['00 06 00 00 00 05'],
      ['02 06 00 01 00 06', '02 06 00 01 00 06'],
      ['01 03 00 00 00 02', '01 03 04 00 05 00 00'],
      ['02 03 00 00 00 02', '02 03 04 00 05 00 06'],
    );
  });

  it('falls silent when its values are stale, and counts their age across services', () => {
    const line = slaveLine();
    line.open('slave', { ...UNIT_1, staleMs: 1000 }, { values: RegisterBank.pack([VOLTS]), serial: 1, ageMs: 900 });
    assert.deepEqual(line.ask(ASK_VOLTS, 110), [VOLTS_REPLY]);
    assert.equal(line.status().stale, true);
    assert.deepEqual(line.ask(ASK_VOLTS), []);
    line.call({ values: RegisterBank.pack([VOLTS]), serial: 2, ageMs: 0 });
    assert.deepEqual(line.ask(ASK_VOLTS), [VOLTS_REPLY]);
    assert.equal(line.status().stale, false);
  });

  for (const [name, options] of Object.entries({
    'SPI with an IRQ line': { chip: { irqLine: 17 } },
    'SPI without one': {},
    'I2C with one': { bus: { kind: 'i2c' }, chip: { irqLine: 17 } },
  })) {
    it(`at 19200 replies after 3.5 characters and within 5 ms in the median, on ${name}`, () => {
      const line = slave({}, {}, options);
      for (let i = 0; i < 41; i++) line.ask(readOf(1, 0), 30 + 0.37 * i);
      assert.equal(requestsOn(line.world.chip.log(), 19200).length, 41);
      const frames = line.frames();
      const waits = frames
        .flatMap(({ kind, start }, i) => (kind === 'T' ? start - frames[i - 1].end : []))
        .sort((a, b) => a - b);
      assert.ok(waits[20] < 5, `${waits[20]} ms`);
    });
  }

  it('sends its longest reply unbroken over I2C at 100 kHz', () => {
    const line = slave({}, { baud: 9600 }, { bus: { kind: 'i2c' }, i2cHz: 100_000 });
    assert.deepEqual(line.ask(frame('01 04 00 00 00 7D'), 500), [frame(`01 04 FA${' 00'.repeat(250)}`)]);
  });

  it('after being held up, answers only the request that its master still waits for', () => {
    const line = slave();
    const { clock, chip } = line.world;
    const frozen = (tokens, ms) => {
      chip.send(0, tokens);
      clock.advanceTo(clock.now() + ms);
    };
    frozen(ASK_VOLTS, 300);
    line.world.run(50);
    assert.deepEqual(line.sent(), []);
    // It wakes as the next request is on the line.
    frozen(`${ASK_VOLTS} gap=50000 ${readOf(1, 0)}`, 56);
    line.world.run(50);
    assert.deepEqual(line.sent(), [ZERO]);
    assert.equal(line.collisions(), 0);
  });

  it('answers again after any random frames, cut anywhere', () => {
    for (let seed = 1; seed <= 12; seed++) {
      const random = seeded(seed);
      const line = slave({}, { baud: 115200 });
      line.open('listen', { timeoutMs: 100 });
      for (let i = 0; i < 12; i++) {
        const { request, reply } = randomRequest(random, random.below(3));
        const bytes = [request, reply, random.bytes(1 + random.below(300))][random.below(3)];
        const [from, to] = [
          random.below(2) * random.below(bytes.length),
          bytes.length - random.below(2) * random.below(4),
        ];
        line.world.chip.send(0, show(bytes.subarray(from, Math.max(from + 1, to))));
        line.world.run(random.below(30));
      }
      line.world.run(600);
      assert.deepEqual(line.ask(frame('01 04 00 00 00 01')), [frame('01 04 02 00 00')], `seed ${seed}`);
      assert.deepEqual(line.events(2).at(-1).reply, hex('04 02 00 00'), `seed ${seed}`);
    }
  });
});

describe('the Modbus listener in the service', () => {
  const heard = (line, role) =>
    line.events(role).map(({ unit, request, reply, outcome }) => [unit, show(request), reply ? show(reply) : outcome]);

  it('pairs from mid-frame, past stray bytes, gapless frames and a request that nobody answers, and never sends', () => {
    const line = slaveLine();
    line.open('listen', { timeoutMs: 100 });
    line.ask(`80 00 6F DF gap=5000 00 ${ASK_VOLTS} gap=20000 FF ${VOLTS_REPLY} gap=5000 ${readOf(9, 1)}`, 80);
    line.ask(`${readOf(1, 7)} ${ZERO} ${readOf(2, 0)} ${frame('02 83 02')} ${readOf(3, 0)}`, 200);
    assert.deepEqual(heard(line), [
      [1, '04 00 00 00 02', '04 04 43 66 80 00'],
      [9, '03 00 01 00 01', 'unanswered'],
      [1, '03 00 07 00 01', '03 02 00 00'],
      [2, '03 00 00 00 01', '83 02'],
      [3, '03 00 00 00 01', 'unanswered'],
    ]);
    assert.ok(Math.abs(line.events()[0].replyMs - 20.5) < 3, `${line.events()[0].replyMs} ms`);
    assert.deepEqual(line.sent(), []);
  });

  for (const echoSuppression of [true, false]) {
    it(`hears a slave on its own UART once, ${echoSuppression ? 'without' : 'with'} an echo`, () => {
      const line = slave({}, { echoSuppression });
      line.open('listen', { timeoutMs: 100, units: [1] });
      for (const request of [frame('01 06 00 00 00 05'), readOf(2, 0), readOf(1, 0)]) line.ask(request, 150);
      assert.deepEqual(heard(line, 2), [
        [1, '06 00 00 00 05', '06 00 00 00 05'],
        [1, '03 00 00 00 01', '03 02 00 05'],
      ]);
    });
  }

  const GAPS = {
    'a scan has listened': [
      (line) => {
        line.open('probe', null);
        line.call({ line: { baud: 19200, dataBits: 8, parity: 'none', stopBits: 1 }, waitMs: 60 }, 2);
      },
    ],
    'the receiver was off': [false, true].map(
      (enabled) => (line) => line.world.call(line.port, 'control', { switches: { enabled } }),
    ),
  };
  for (const [name, [begin, end]] of Object.entries(GAPS)) {
    it(`pairs no reply with a request from before ${name}`, () => {
      const line = slaveLine();
      line.open('listen', { timeoutMs: 1000 });
      line.ask(readOf(1, 100));
      begin(line);
      line.ask(`gap=10000 ${frame('01 03 02 00 64')} gap=5000 ${readOf(1, 200)}`, 80);
      end?.(line);
      line.ask(`gap=10000 ${frame('01 03 02 00 C8')} gap=5000 ${readOf(1, 0)} gap=5000 ${ZERO}`, 80);
      assert.deepEqual(heard(line), [
        [1, '03 00 64 00 01', 'damaged'],
        [1, '03 00 00 00 01', '03 02 00 00'],
      ]);
    });
  }

  it('pairs nothing across an overrun in the middle of a chunk', () => {
    const outcomes = [];
    const context = {
      port: { wordMs: 1, now: () => 0, timestampOf: () => 0 },
      announce() {},
      emit: ({ outcome }) => outcomes.push(outcome),
    };
    const bytes = hex(`${readOf(1, 100)} ${frame('01 03 02 00 C8')} ${readOf(1, 0)} ${ZERO}`);
    const marks = [{ from: 8, to: 9, error: 'overrun' }];
    openListener(context, { timeoutMs: 1000 }).received({ bytes, marks, firstAt: 0, lastAt: 29 });
    assert.deepEqual(outcomes, ['damaged', 'answered']);
  });

  it('says when the line runs at another rate', () => {
    const line = slaveLine();
    line.open('listen', { timeoutMs: 100 });
    line.world.chip.far(0, 9600);
    for (let i = 0; i < 8; i++) line.ask(ASK_VOLTS);
    assert.equal(line.status(), 'garbled');
    line.world.chip.far(0, 0);
    line.ask(ASK_VOLTS);
    assert.equal(line.status(), 'heard');
  });
});
