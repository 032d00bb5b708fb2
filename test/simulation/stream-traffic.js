'use strict';
// UART0 of a seeded run: writes go out while the far end sends a counting stream with damaged words in it.
const assert = require('node:assert/strict');
const { seesDoubledBytes } = require('../../dist/src/chip');
const { orThrow } = require('../../dist/src/common');
const { parseUart } = require('../../dist/src/line/settings');

/** The stream counts through these values, which leave out XON and XOFF. */
const FIRST = 0x20;
const PERIOD = 211;
const BAD_STOP = 0x51;
const BAD_PARITY = 0xa2;

const successor = (value) => FIRST + ((value - FIRST + 1) % PERIOD);

class StreamTraffic {
  #next = FIRST;

  constructor(world, random, { rates, activeMs }) {
    const { pick, between, chance } = random;
    this.world = world;
    this.settings = {
      uart: 0,
      baud: pick(...rates),
      parity: pick('none', 'none', 'even'),
      flow: pick('none', 'none', 'rtscts', 'xonxoff'),
      ...pick({ split: 'none' }, { split: 'delimiter', delimiter: '0x40' }, { split: 'length', length: 7 }),
    };
    this.line = orThrow(parseUart(this.settings));
    this.damages = chance(0.4);
    this.port = world.openPort(this.settings);
    this.writes = [];
    const wordsIn = (ms) => Math.ceil((ms * this.settings.baud) / 11_000);

    for (let i = between(2, 8); i > 0; i--) {
      const length = Math.min(between(1, pick(8, 64, 600)), wordsIn(activeMs / 4));
      world.clock.at(between(120, activeMs), () => this.#hasOpened() && this.#farEndSends(length));
    }
    for (let i = between(2, 10); i > 0; i--) {
      const length = Math.min(between(1, pick(4, 130, 500)), wordsIn(activeMs / 4));
      const bytes = Buffer.from(Array.from({ length }, () => between(FIRST, 0xff)));
      world.clientAt(between(0, activeMs), () => this.writes.push(world.call(this.port, 'write', { bytes })));
    }
    if (this.settings.flow !== 'rtscts') return;
    const stopAt = between(0, activeMs);
    world.clock.at(stopAt, () => world.chip.cts(0, 'stop'));
    world.clock.at(stopAt + between(1, 80), () => world.chip.cts(0, 'go'));
  }

  /** After the faults: enough to end a frame and to show any gap before it. */
  finish() {
    this.#farEndSends(PERIOD + 1, 20);
    this.writes.push(this.world.call(this.port, 'write', { bytes: Buffer.from('last') }));
  }

  check({ undisturbed, punctual }) {
    this.#checkSent();
    this.#checkReceived(undisturbed, punctual);
  }

  /** A late start can outlast the first burst, and a stream that has not begun has no gap. */
  #hasOpened() {
    return this.world.notices.some(([from, { status }]) => from === this.port && status?.state === 'ready');
  }

  #farEndSends(length, piece = length) {
    const tokens = Array.from({ length }, (_, i) => {
      const value = this.#next;
      this.#next = successor(value);
      const damage = !this.#isDamaged(value) ? '' : value === BAD_STOP ? 'f=' : 'p=';
      return `${i && i % piece === 0 ? 'gap=25000 ' : ''}${damage}${value.toString(16)}`;
    });
    this.world.chip.send(0, tokens.join(' '));
  }

  #isDamaged(value) {
    return this.damages && (value === BAD_STOP || (value === BAD_PARITY && this.settings.parity !== 'none'));
  }

  /** The wire holds each message in turn: whole if it was reported sent, and else any start of it, or nearly all. */
  #checkSent() {
    const events = this.world.chip.log().filter(({ uart, kind }) => uart === 0 && kind === 'T');
    const { dropped } = this.world.chip.state().ports[0];
    let places = new Set([0]);
    for (const { args, answers } of this.writes) {
      const [{ bytes }] = args;
      const [{ error, at }] = answers;
      const next = new Set(error ? places : []);
      for (const place of places) {
        if (error?.code === 'BYTE_LOST') for (const lost of [1, 2, 3]) next.add(place + bytes.length - lost);
        let i = 0;
        for (; i < bytes.length && events[place + i]?.value === bytes[i]; i++) {
          if (error || (i === bytes.length - 1 && events[place + i].at <= at)) next.add(place + i + 1);
        }
        // A fault may end a message from which the chip has dropped words, so that it fails for that reason.
        for (let lost = 1; error && lost <= dropped; lost++) {
          for (; i + lost < bytes.length && events[place + i]?.value === bytes[i + lost]; i++) next.add(place + i + 1);
        }
      }
      assert(next.size, `a write of ${bytes.length} bytes was reported sent at ${at} ms, but had not left whole`);
      places = next;
    }
    assert(places.has(events.length), 'the wire holds bytes that no write accounts for');
    assert.equal(this.writes.at(-1).answers[0].error, undefined, 'sending did not recover');
  }

  #checkReceived(undisturbed, punctual) {
    const { duplicated, overruns } = this.world.chip.state().ports[0];
    const frames = this.world.frames(this.port);
    let previous = FIRST + PERIOD - 1;
    let doubled = 0;
    for (const { bytes, errors } of frames) {
      for (const value of bytes) {
        assert(value >= FIRST && value < FIRST + PERIOD, `${value} was never sent`);
        assert(errors || !this.#isDamaged(value), 'a damaged byte is not flagged');
        if (value === previous && !errors) doubled++;
        else assert(errors || value === successor(previous), `the gap from ${previous} to ${value} is not flagged`);
        previous = value;
      }
    }
    assert(doubled <= duplicated, 'a byte came twice, though the chip gave it once');
    // On I2C a late call spoils the count of the FIFO's levels.
    const { bus, i2cHz } = this.world;
    if (seesDoubledBytes(bus, this.line, i2cHz) && (bus.kind === 'spi' || punctual))
      assert.equal(doubled, 0, 'a doubled byte is not flagged');
    const unfinished = (this.#next - 1 - previous + PERIOD) % PERIOD;
    const longest = { none: 0, length: 6, delimiter: PERIOD }[this.settings.split];
    assert(unfinished <= longest, 'receiving did not recover');
    if (undisturbed && !overruns && !this.damages) {
      assert.deepEqual(
        frames.flatMap(({ errors }) => errors ?? []).filter((error) => error !== 'doubled' || !duplicated),
        [],
        'sound bytes are flagged',
      );
    }
  }
}

module.exports = { StreamTraffic };
