'use strict';
const assert = require('node:assert/strict');
const { READINGS } = require('../../dist/src/sim/types');
const { CHIP, World } = require('../simulation/world');

const SPI = { bus: { kind: 'spi' } };
const I2C = { bus: { kind: 'i2c' }, i2cHz: 400_000 };
/** Letters only, so that none is an XON or an XOFF. */
const text = (length) => Buffer.from(Array.from({ length }, (_, i) => 0x41 + (i % 53)));

function line(options, uart) {
  const world = new World({ ...SPI, ...options });
  const port = world.openPort({ baud: 57600, split: 'none', ...uart });
  world.run(100);
  let from = 0;
  const forget = () => (from = world.chip.log().length);
  const sent = () =>
    Buffer.from(
      world.chip
        .log()
        .slice(from)
        .flatMap(({ kind, value }) => (kind === 'T' ? value : [])),
    );
  const finish = (call) => (world.run(20_000, () => call.answers.length > 0), call.answers[0].error?.code);
  return { world, port, sent, forget, finish, write: (message) => world.call(port, 'write', message) };
}

/** Alone, and with the other reading of the rest and the errata. */
function eachWay(readings, check) {
  for (const more of [{}, { alt: true }, { errataNs: 1000 }, { alt: true, errataNs: 1000 }]) {
    for (const bus of [SPI, I2C]) check({ readings, ...bus, ...more });
  }
}

describe('a chip that takes another reading of the datasheet', () => {
  const FLOWS = {
    rtscts: [(chip) => chip.cts(0, 'stop'), (chip) => chip.cts(0, 'go')],
    xonxoff: [(chip) => chip.send(0, '13'), (chip) => chip.send(0, '11')],
  };
  for (const readings of [['flow-gate'], ['synch-is-hold'], ['flow-gate', 'synch-is-hold']]) {
    for (const [flow, [stop, go]] of Object.entries(FLOWS)) {
      it(`${readings}: sends nothing while ${flow} says stop, and all of 2000 bytes afterwards`, () =>
        eachWay(readings, (options) => {
          const { world, sent, write, finish } = line(options, { flow });
          assert.deepEqual(world.chip.log(), [], 'the probe reached the cable');
          stop(world.chip);
          world.run(5);
          const call = write({ bytes: text(2000) });
          world.run(50);
          assert.equal(sent().length, 0);
          go(world.chip);
          assert.equal(finish(call), undefined);
          assert.deepEqual(sent(), text(2000));
          assert.deepEqual(world.chip.state().violations, {});
        }));
    }

    it(`${readings}: holds a message for its trigger under RTS/CTS, and then for CTS`, () =>
      eachWay(readings, (options) => {
        const { world, port, sent, forget, write, finish } = line(options, { flow: 'rtscts' });
        for (const cts of ['go', 'stop']) {
          forget();
          const call = write({ bytes: text(20), trigger: 3 });
          world.run(30);
          world.chip.cts(0, cts);
          assert.equal(sent().length, 0);
          world.call(port, 'control', { trigger: 3 });
          world.run(30);
          assert.equal(sent().length, cts === 'go' ? 20 : 0);
          world.chip.cts(0, 'go');
          assert.equal(finish(call), undefined);
          assert.deepEqual(sent(), text(20));
        }
      }));
  }

  it('synch-is-hold: refuses a trigger under XON/XOFF, where nothing could hold the message', () => {
    const { write, finish, sent } = line({ readings: ['synch-is-hold'], alt: true }, { flow: 'xonxoff' });
    assert.equal(finish(write({ bytes: text(5), trigger: 1 })), 'CONFLICT');
    assert.equal(sent().length, 0);
  });

  it('last-word: fails aloud a message that lost a byte, and sends the next whole', () => {
    const outcomes = new Set();
    for (let seed = 0; seed < 8; seed++) {
      let count = seed;
      const lateness = () => ((count++ * 37) % 101) / 1000;
      const bus = seed % 2 ? SPI : I2C;
      const { forget, sent, write, finish } = line({ ...bus, readings: ['last-word'], errataNs: 1000, lateness }, {});
      const outcome = finish(write({ bytes: text(8000) }));
      assert.equal(outcome, sent().equals(text(8000)) ? undefined : 'BYTE_LOST');
      outcomes.add(outcome);
      if (!outcome) continue;
      forget();
      assert.equal(finish(write({ bytes: text(8000) })), undefined);
      assert.deepEqual(sent(), text(8000));
    }
    assert(outcomes.has('BYTE_LOST'), 'the fault never struck');
  });

  it('sleep-flag: two sleeping UARTs are no dead crystal, and do not seem to wake', () =>
    eachWay(['sleep-flag'], (options) => {
      const { world, port } = line(options, {});
      const ports = [port, world.openPort({ uart: 1 })];
      for (const each of ports) world.call(each, 'control', { switches: { sleep: true } });
      world.run(2000);
      assert.deepEqual(
        world.notices.flatMap(([, { report }]) => report?.error ?? []),
        [],
      );
      assert.deepEqual(
        world.notices.flatMap(([, { event }]) => event?.topic ?? []),
        ['sleep', 'sleep'],
      );
    }));

  it('special-pairs: each of four special characters is reported alone', () =>
    eachWay(['special-pairs'], (options) => {
      const { world } = line(options, { special: '0x01 0x02 0x03 0x04' });
      world.chip.send(0, '41 04 gap=9000 01 42 gap=9000 03 gap=9000 02');
      world.run(100);
      assert.deepEqual(
        world.notices.flatMap(([, { event }]) => event?.character ?? []),
        [4, 1, 3, 2],
      );
    }));
});

describe("the self-test's probes", () => {
  function survey(options, crossWired) {
    let count = 0;
    const lateness = () => ((count++ * 37) % 101) / 2000;
    const world = new World({ ...SPI, wiring: crossWired ? 'cross' : 'open', lateness, ...options });
    const call = world.call(CHIP, 'survey', crossWired);
    world.run(30_000, () => call.answers.length > 0);
    assert.deepEqual(world.chip.state().violations, {});
    if (!crossWired) assert.deepEqual(world.chip.log(), []);
    const { errata, ...points } = call.answers[0].value;
    const yes = Object.keys(points).filter((key) => points[key] === true);
    return { ...points, yes: yes.sort(), seen: Object.keys(errata).filter((key) => errata[key].seen) };
  }

  it('find the usual readings and no erratum on a plain chip, and automatic RTS over the cables', () => {
    const { yes, seen, automaticRts } = survey(I2C, true);
    assert.deepEqual([yes, seen, automaticRts], [['secondFlagInterrupts', 'softResetTakesClock'], [], [true, true]]);
  });

  it('find the other readings', () => {
    const { yes, seen } = survey({ alt: true, errataNs: 1000 }, true);
    assert.deepEqual(yes, ['disablesAfterRs485Message', 'flowOverridesHold', 'signalsErrorOnArrival']);
    assert.deepEqual(seen, ['E1', 'E2', 'E3', 'E4']);
  });

  it('find every further reading, with nothing on the cables', () => {
    const { yes, seen } = survey({ readings: READINGS, errataNs: 1000 }, false);
    const FURTHER = ['detectsOnlyPairs', 'flowOverridesHold', 'hidesSleepFlag', 'ignoresFlowUnlessDisabled'];
    assert.deepEqual(yes, [...FURTHER, 'secondFlagInterrupts', 'synchIsHold']);
    assert.deepEqual(seen, ['E1', 'E2', 'E3', 'E4', 'lastWord']);
  });
});
