'use strict';
const assert = require('node:assert/strict');
const { hex } = require('../wire');
const { World } = require('../../simulation/world');
const { frame, framesOn, holds, LONGEST_WRITE, readOf, requestsOn, rule } = require('../../support/rtu');

const pduOf = (frame) => hex(frame).subarray(1, -2);
const outcomes = (calls) => calls.map(({ answers }) => answers.map(({ error }) => error?.code ?? 'ok').join());
const BUSES = {
  SPI: { bus: { kind: 'spi' } },
  'I2C at 400 kHz': { bus: { kind: 'i2c' }, i2cHz: 400_000 },
  'I2C at 100 kHz': { bus: { kind: 'i2c' }, i2cHz: 100_000 },
};

function line(options, uart, rules = []) {
  const world = new World({ wiring: 'rs485', ...BUSES.SPI, ...options });
  const port = world.openPort({ rs485: true, ...uart });
  world.chip.answer(0, rules);
  const ask = (frame, timeoutMs = 1000, retries = 0) =>
    world.transact(port, hex(frame)[0], pduOf(frame), timeoutMs, retries);
  const finish = (calls) => world.run(60_000, () => calls.every(({ answers }) => answers.length));
  function requests(bits) {
    const { violations, ports } = world.chip.state();
    assert.deepEqual([violations, ports[0].collisions], [{}, 0]);
    return requestsOn(
      world.chip.log().filter((event) => event.uart === 0),
      uart.baud,
      bits,
    );
  }
  return { world, port, ask, finish, requests };
}

const WITHDRAWN = { code: 'ABORTED', message: 'Withdrawn.' };

describe('the timing of Modbus RTU', () => {
  const PROMISED = { SPI: 115200, 'I2C at 400 kHz': 19200, 'I2C at 100 kHz': 9600 };

  for (const [name, bus] of Object.entries(BUSES)) {
    for (const alt of [false, true]) {
      it(`on ${name}${alt ? ', with the other readings' : ''}: the longest write leaves unbroken or not at all`, () => {
        for (const baud of [2400, 9600, 19200, 38400, 57600, 115200, 230400, 921600]) {
          for (const [parity, irq] of [
            ['none', true],
            ['even', false],
          ]) {
            const rules = [rule(LONGEST_WRITE.request, LONGEST_WRITE.reply), holds(1, 0, 42)];
            const { ask, finish, requests } = line({ ...bus, alt, irq, errataNs: 500 }, { baud, parity }, rules);
            const frames = [readOf(1, 0), LONGEST_WRITE.request, LONGEST_WRITE.request, readOf(1, 0)];
            const calls = frames.map((frame) => ask(frame));
            finish(calls);
            const refusal = calls[1].answers[0].error;
            const sent = requests(parity === 'none' ? 10 : 11).map((frame) => frame.hex);
            if (refusal && baud > PROMISED[name]) {
              assert.match(refusal.message, new RegExp(`too slow .* 255 bytes .* ${baud} baud\\. Raise the bus clock`));
              assert.deepEqual(outcomes(calls), ['ok', 'INVALID', 'INVALID', 'ok']);
              assert.deepEqual(sent, [frames[0], frames[3]]);
            } else {
              assert.deepEqual(outcomes(calls), ['ok', 'ok', 'ok', 'ok'], `${baud} baud, ${parity}`);
              assert.deepEqual(sent, frames, `${baud} baud, ${parity}`);
            }
          }
        }
      });
    }

    it(`on ${name}: holds while the other UART streams and the service is woken late`, () => {
      const baud = Math.min(PROMISED[name], 19200);
      let wakeUps = 0;
      const lateness = () => (++wakeUps % 17 ? 0 : 4);
      const rules = [rule(LONGEST_WRITE.request, LONGEST_WRITE.reply)];
      const { world, ask, finish, requests } = line({ ...bus, lateness }, { baud }, rules);
      world.openPort({ uart: 1, baud });
      world.run(200);
      world.chip.send(1, 'count=5000');
      const calls = Array.from({ length: 8 }, () => ask(LONGEST_WRITE.request));
      finish(calls);
      assert.deepEqual(outcomes(calls), Array(8).fill('ok'));
      assert.equal(requests().filter((frame) => frame.hex === LONGEST_WRITE.request).length, 8);
    });
  }

  it('refuses the longest write on I2C at 100 kHz and 115200 baud', () => {
    const { ask, finish, requests } = line(BUSES['I2C at 100 kHz'], { baud: 115200 });
    const call = ask(LONGEST_WRITE.request);
    finish([call]);
    assert.deepEqual([outcomes([call]), requests()], [['INVALID'], []]);
  });

  it('ends a reply by its length, before any silence could', () => {
    const { world, ask, finish } = line({}, { baud: 9600 }, [holds(1, 0, 42)]);
    const call = ask(readOf(1, 0));
    finish([call]);
    assert.deepEqual(call.answers[0].value.pdu, hex('03 02 00 2A'));
    assert.ok(call.answers[0].at - framesOn(world.chip.log(), 9600)[1].end < (3.5 * 10_000) / 9600);
  });

  it('blames the overrun, not the device, for a reply that the FIFO could not hold', () => {
    const [request, reply] = [frame('01 03 00 00 00 7D'), frame(`01 03 FA ${'55'.repeat(250)}`)];
    const { world, ask, finish } = line({}, { baud: 19200 }, [rule(request, reply)]);
    const call = ask(request, 200);
    world.run(1000, () => world.chip.state().ports[0].received > 0);
    world.clock.advanceTo(world.clock.now() + 90);
    finish([call]);
    assert.match(call.answers[0].error.message, /FIFO overran.*lower the baud rate/);
  });

  it('waits for the end of a long reply that came too late', () => {
    const rules = [rule(readOf(2, 0), 'count=250', { afterMs: 30 }), holds(1, 0, 42)];
    const { ask, finish, requests } = line({}, { baud: 9600, guardMs: 15 }, rules);
    const calls = [ask(readOf(2, 0), 20), ask(readOf(1, 0), 20)];
    finish(calls);
    assert.deepEqual(outcomes(calls), ['TIMEOUT', 'ok']);
    assert.equal(requests().length, 2);
  });

  it('gives up on a line that never falls silent, without sending', () => {
    const { world, ask, finish, requests } = line({}, { baud: 9600 });
    world.run(100);
    world.chip.send(0, 'count=5000');
    world.run(10);
    const call = ask(readOf(1, 0), 100);
    finish([call]);
    assert.match(call.answers[0].error.message, /never fell silent/);
    assert.deepEqual(requests(), []);
  });

  it('does not send into a frame that was under way when the port opened', () => {
    const { world, port, finish, requests } = line({}, { baud: 9600 }, [holds(1, 0, 42)]);
    world.run(100);
    world.chip.far(0, 9600);
    world.chip.send(0, 'count=40');
    world.run(5);
    finish([world.call(port, 'closePort')]);
    const next = world.openPort({ rs485: true, baud: 9600 });
    const call = world.transact(next, 1, pduOf(readOf(1, 0)), 1000, 0);
    finish([call]);
    assert.deepEqual([outcomes([call]), requests().length], [['ok'], 1]);
  });

  it('lets the rest after a broadcast pass before the port closes', () => {
    const { world, port, ask, finish, requests } = line({}, { baud: 9600, broadcastMs: 300 });
    finish([ask('00 06 00 10 00 01 48 1E')]);
    const closed = world.call(port, 'closePort');
    finish([closed]);
    const restMs = closed.answers[0].at - requests()[0].end;
    assert.ok(restMs >= 300 && restMs < 320, `${restMs} ms`);
  });

  it('does not try again for a port that is closing', () => {
    const { world, port, ask, finish, requests } = line({}, { baud: 9600 });
    const call = ask(readOf(1, 0), 200, 5);
    world.run(100);
    finish([world.call(port, 'closePort')]);
    assert.deepEqual([outcomes([call]), requests().length], [['TIMEOUT'], 1]);
  });

  it('frees the place of a withdrawn request at once, and serves the others in order', () => {
    const addresses = Array.from({ length: 11 }, (_, i) => i);
    const rules = [...addresses, 20].map((address) => holds(1, address, 7));
    const { world, port, ask, finish, requests } = line({}, { baud: 19200, maxQueue: 10 }, rules);
    const calls = addresses.map((address) => ask(readOf(1, address)));
    // Calls are numbered from 1.
    for (const address of [0, 2, 3, 4, 5, 6, 8, 10]) world.tell(port, 'withdraw', [address + 1], WITHDRAWN);
    calls.push(ask(readOf(1, 20)));
    finish(calls);
    const served = [1, 7, 9, 20];
    assert.deepEqual(
      outcomes(calls),
      [...addresses, 20].map((address) => (served.includes(address) ? 'ok' : 'ABORTED')),
    );
    assert.deepEqual(
      requests().map((frame) => frame.hex),
      served.map((address) => readOf(1, address)),
    );
  });

  it('does not call a request unsent that is withdrawn between two tries', () => {
    const { world, port, ask, finish, requests } = line({}, { baud: 9600, guardMs: 500 });
    const call = ask(readOf(1, 0), 100, 5);
    world.run(300);
    world.tell(port, 'withdraw', [1], WITHDRAWN);
    finish([call]);
    world.run(2000);
    assert.deepEqual([outcomes([call]), requests().length], [['TIMEOUT'], 1]);
  });
});
