'use strict';
// Erratum E2, as the driver reports it: before any framing or mending.
const assert = require('node:assert/strict');
const { checkDoubling, seesDoubledBytes } = require('../../dist/src/chip');
const { orThrow } = require('../../dist/src/common');
const { pace } = require('../../dist/src/driver/poll/pacing');
const { parseBus } = require('../../dist/src/host/settings');
const { parseUart } = require('../../dist/src/line/settings');
const { randomFrom } = require('../simulation/random');
const { Lines } = require('./lines');

/** Few values, so that most reads hold equal neighbours that are no copies. */
function repetitive(length, seed) {
  const { pick } = randomFrom(seed);
  return Buffer.from(Array.from({ length }, () => pick(0x30, 0x30, 0x31, 0x32, 0x2e, 0x41)));
}

/** Whether taking the copies out of at most one run of each burst can give what was sent. */
function explains({ bytes, marks }, sent) {
  const runs = new Map(marks.map((mark) => [mark.from, marks.filter(({ from }) => from === mark.from)]));
  const pending = [[0, 0, -1]];
  while (pending.length) {
    const [at, sentAt, lastBurst] = pending.pop();
    if (at === bytes.length && sentAt === sent.length) return true;
    for (const { copies, burst } of runs.get(at) ?? [])
      if (burst > lastBurst) pending.push([at + copies, sentAt, burst]);
    if (at < bytes.length && bytes[at] === sent[sentAt]) pending.push([at + 1, sentAt + 1, lastBurst]);
  }
  return false;
}

const CASES = {
  'SPI at 115200': { bus: { kind: 'spi' }, line: { baud: 115200 } },
  'SPI at 115200 with parity': { bus: { kind: 'spi' }, line: { baud: 115200, parity: 'even' } },
  'SPI at 1 MHz and 57600': { bus: { kind: 'spi', speed: 1_000_000 }, line: { baud: 57600 } },
  'I2C at 400 kHz and 9600': { bus: { kind: 'i2c' }, line: { baud: 9600 }, errataNs: 20_000, length: 1500 },
};

describe('a byte that the chip doubles', () => {
  for (const [name, { line, errataNs = 2000, length = 4000, ...options }] of Object.entries(CASES)) {
    const sent = [repetitive(length, 1), repetitive(length, 2)];
    const receive = (more) => new Lines({ ...options, ...more }, line, line).receive(...sent);

    it(`is marked, with its place and number, on both UARTs on ${name}`, () => {
      const received = receive({ errataNs });
      for (const [uart, each] of received.entries()) {
        assert(each.bytes.length > length, 'nothing was doubled');
        assert(explains(each, sent[uart]));
        assert.equal(each.counts.doubled, new Set(each.marks.map(({ burst }) => burst)).size);
      }
    });

    it(`is never suspected with the errata off on ${name}, however the host is late`, () => {
      const { chance, fraction } = randomFrom(3);
      const received = receive({ lateness: () => (chance(0.05) ? fraction() : 0) });
      for (const [uart, { bytes, marks }] of received.entries()) assert.deepEqual([bytes, marks], [sent[uart], []]);
    });
  }

  it('is not suspected when the SPI clock has just halved', () => {
    const lines = new Lines({ bus: { kind: 'spi' } }, { baud: 115200 });
    lines.chip.slow(2);
    assert.deepEqual(lines.receive(repetitive(4000, 1))[0].marks, []);
  });

  it('is still looked for on a host that is slow to prepare each SPI transfer', () => {
    const cost = { byteMs: 0.0008, accessMs: 0.05, callMs: 0.1, flaggedWordMs: 0.11 };
    assert.equal(pace(orThrow(parseUart({ baud: 115200 })), 115200, cost, true).counted.burst, 32);
  });

  it('is not guessed at where the bus is too slow to count', () => {
    const lines = new Lines({ bus: { kind: 'i2c' }, errataNs: 2000 }, { baud: 57600 });
    const [{ bytes, marks }] = lines.receive(repetitive(3000, 1));
    assert(bytes.length > 3000);
    assert.deepEqual(marks, []);
  });

  describe('in the form', () => {
    const [spi, i2c] = ['spi', 'i2c'].map((kind) => orThrow(parseBus({ kind })));
    const line = (raw) => orThrow(parseUart(raw));

    it('is said to be seen up to 115200 on SPI, and 9600 on fast I2C', () => {
      const sees = (bus, baud, hz) => seesDoubledBytes(bus, line({ baud }), hz);
      assert.deepEqual([sees(spi, 115200), sees(spi, 230400)], [true, false]);
      assert.deepEqual([sees(i2c, 9600, 400_000), sees(i2c, 19200, 400_000), sees(i2c, 9600)], [true, false, false]);
    });

    it('draws advice where it is not, unless that has been taken', () => {
      const [{ message }] = checkDoubling(i2c, line({ baud: 115200 }));
      assert.match(message, /I2C at 100 kHz is too slow .* 115200 baud.* checksum or flow control/);
      assert.deepEqual(checkDoubling(i2c, line({ baud: 115200, flow: 'rtscts' })), []);
      assert.deepEqual(checkDoubling(i2c, { ...line({ baud: 115200 }), checksum: 'dsmr' }), []);
      assert.deepEqual(checkDoubling(spi, line({ baud: 115200 })), []);
    });
  });
});
