'use strict';
const assert = require('node:assert/strict');
const { sealed } = require('../modbus/wire');
const { counting } = require('../support/flows');
const { World } = require('../simulation/world');

const BUSES = {
  'SPI with the IRQ line': { bus: { kind: 'spi' }, baud: 57600 },
  'SPI without it': { bus: { kind: 'spi' }, irq: false, baud: 57600 },
  'I2C at 400 kHz': { bus: { kind: 'i2c' }, baud: 19200 },
  'I2C at 100 kHz': { bus: { kind: 'i2c' }, i2cHz: 100_000, irq: false, baud: 9600 },
};

for (const [name, { baud, ...options }] of Object.entries(BUSES)) {
  for (const alt of [false, true]) {
    describe(`the data path on ${name}${alt ? ", on the datasheet's other reading" : ''}`, () => {
      const wordMs = 10_000 / baud;
      let world;
      const open = (settings, more) => {
        world = new World({ ...options, alt, ...more });
        const port = world.openPort({ baud, split: 'none', ...settings });
        world.run(200);
        return port;
      };
      const sent = () => world.chip.log().filter(({ kind }) => kind === 'T');
      const received = (port) => Buffer.concat(world.frames(port).map(({ bytes }) => bytes));
      afterEach(() => assert.deepEqual(world.chip.state().violations, {}));

      for (const flow of ['none', 'rtscts', 'xonxoff']) {
        it(`drops no byte to erratum E1 with flow control ${flow}`, () => {
          const port = open({ flow }, { errataNs: 2000 });
          const bytes = counting(3000).map((value) => value | 0x20);
          const { answers } = world.call(port, 'write', { bytes });
          world.run(5000 * wordMs, () => answers.length);
          assert.deepEqual(Buffer.from(sent().map(({ value }) => value)), bytes);
          assert(answers[0].at >= sent().at(-1).at);
        });
      }

      it('leaves no gap in a long message that would end a Modbus frame', () => {
        const port = open({});
        // At 100 kHz the gap has no room for a count of the load, which only a Modbus frame can do without.
        const bytes = options.i2cHz ? sealed(counting(254, 1)) : counting(1000);
        world.call(port, 'write', { bytes });
        world.run(1500 * wordMs);
        const ends = sent().map(({ at }) => at);
        assert.equal(ends.length, bytes.length);
        assert(Math.max(...ends.slice(1).map((at, i) => at - ends[i] - wordMs)) <= Math.max(1.5 * wordMs, 0.75));
      });

      it('doubles no byte of frames up to 64 bytes to erratum E2', () => {
        const port = open({}, { errataNs: 2000 });
        const lengths = Array.from({ length: 64 }, (_, i) => i + 1);
        world.chip.send(0, lengths.map((length) => `count=${length} gap=${30_000 + 37 * length}`).join(' '));
        world.run(64 * (35 + 64 * wordMs));
        assert.deepEqual(received(port), Buffer.concat(lengths.map((length) => counting(length))));
      });

      it('marks the first byte after an overrun, and no other', () => {
        const port = open({ split: 'length', length: 1 });
        world.chip.send(0, 'count=200');
        world.clock.advanceTo(world.clock.now() + 210 * wordMs);
        world.run(300);
        world.chip.send(0, '4142');
        world.run(100);
        assert.deepEqual(received(port), Buffer.concat([counting(128), Buffer.from('AB')]));
        assert.deepEqual(
          world.frames(port).flatMap(({ errors }, i) => (errors ? [[i, errors]] : [])),
          [[128, ['overrun']]],
        );
      });

      it('drops the noise that a chip gives which reset just before its FIFO was read', () => {
        const port = open({});
        // The reset falls between the snapshot and the read.
        const { receiver } = world.service.ports.get(port).line.device.uart;
        const queueRead = receiver.queueRead.bind(receiver);
        receiver.queueRead = (...args) => {
          world.chip.brownout();
          world.clock.advanceTo(world.clock.now() + 1);
          queueRead(...args);
        };
        world.chip.send(0, 'count=20');
        world.run(1000);
        assert.deepEqual(world.frames(port), []);
        assert.equal(world.notices.findLast(([, { type }]) => type === 'chip')[1].report.resets, 1);
      });
    });
  }
}
