'use strict';
const assert = require('node:assert/strict');
const { parseUart } = require('../../dist/src/line/settings');
const { counting } = require('../support/flows');
const { World } = require('../simulation/world');

const SDI_12 = { baud: 1200, dataBits: 7, parity: 'even' };
const DMX = { baud: 250_000, stopBits: 2 };

/** Sends the messages, and gives what happened on the cable. */
function wireAfter(options, settings, ...messages) {
  const world = new World({ bus: { kind: 'spi' }, ...options });
  const port = world.openPort(settings);
  world.run(200);
  const calls = messages.map((message) => world.call(port, 'write', message));
  world.run(1000, () => calls.at(-1).answers.length);
  for (const { answers } of calls) assert.equal(answers[0].error, undefined);
  assert.deepEqual(world.chip.state().violations, {});
  return world.chip.log();
}

/** From the end of the break to the first start bit. The log has the end of each. */
const markOf = (log, wordMs) =>
  log.find(({ kind }) => kind === 'T').at - wordMs - log.find(({ kind }) => kind === 'B').at;

describe('the mark after a break', () => {
  const identify = { bytes: Buffer.from('0I!'), breakMs: 15 };

  for (const kind of ['spi', 'i2c']) {
    it(`lasts 9 to 20 ms with markMs 9, as SDI-12 needs, on ${kind}`, () => {
      const mark = markOf(wireAfter({ bus: { kind } }, { ...SDI_12, markMs: 9 }, identify), 10 / 1.2);
      assert(mark >= 9 && mark <= 20, `${mark} ms`);
    });
  }

  it('is kept when the break is a message of its own', () => {
    const messages = [{ bytes: Buffer.alloc(0), breakMs: 15 }, { bytes: identify.bytes }];
    assert(markOf(wireAfter({}, { ...SDI_12, markMs: 9 }, ...messages), 10 / 1.2) >= 9);
  });

  it('lasts two bits without markMs, and with a shorter one', () => {
    for (const markMs of [undefined, '', 0.1]) {
      const mark = markOf(wireAfter({}, { ...SDI_12, markMs }, identify), 10 / 1.2);
      assert(mark >= 2 / 1.2 && mark < 3 / 1.2, `${mark} ms`);
    }
  });

  it('is refused if it is no time', () => {
    for (const markMs of [-1, 'long']) assert.match(parseUart({ markMs }).problems[0].message, /markMs/);
  });

  for (const alt of [false, true]) {
    it(`leads a whole DMX packet, with the RS-485 driver on throughout${alt ? ', on the other reading' : ''}`, () => {
      const packet = { bytes: counting(513), breakMs: 0.1 };
      const settings = { ...DMX, rs485: true, markMs: 0.012 };
      const log = wireAfter({ wiring: 'rs485', alt, errataNs: 1000 }, settings, packet, packet);
      const sent = log.filter(({ kind }) => kind === 'T').map(({ value }) => value);
      assert.deepEqual(Buffer.from(sent), Buffer.concat([packet.bytes, packet.bytes]));
      const order = log.map(({ kind, value }) => (kind === 'D' ? '-+'[value] : kind)).join('');
      assert.match(order, /^(\+BT{513}-?){2}$/);
      assert(markOf(log, 0.044) >= 0.012);
    });
  }
});
