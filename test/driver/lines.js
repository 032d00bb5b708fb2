'use strict';
const { wordBits } = require('../../dist/src/chip');
const { orThrow } = require('../../dist/src/common');
const { ChipDriver } = require('../../dist/src/driver');
const { Simulation } = require('../../dist/src/host/service/simulation');
const { parseBus, parseChip } = require('../../dist/src/host/settings');
const { parseUart } = require('../../dist/src/line/settings');

const ignore = () => undefined;

/** The driver alone over a simulated chip, with one open UART for each of `lines`. */
class Lines {
  /** `lateness` gives the milliseconds by which the next step is late. */
  constructor({ bus, lateness = () => 0, ...options }, ...lines) {
    const settings = orThrow(parseChip({}));
    this.lateness = lateness;
    this.platform = new Simulation({ wiring: 'open', record: true, ...options });
    this.clock = this.platform.clock;
    this.chip = this.platform.chip(settings);
    const hardware = this.platform.hardware(orThrow(parseBus(bus)), settings);
    this.driver = new ChipDriver(settings, hardware, this.clock, { changed: ignore, warn: ignore });
    this.chunks = lines.map(() => []);
    this.uarts = lines.map(({ exactErrors, ...raw }, uart) => {
      const line = { ...orThrow(parseUart({ ...raw, uart })), rts: true, receive: true, sleep: false };
      const received = (chunk) => this.chunks[uart].push(chunk);
      const rest = { heard: ignore, event: ignore, changed: ignore, warn: ignore, deadline: Infinity, expected: 0 };
      return this.driver.openUart({ ...line, resolutionMs: 0, exactErrors }, { received, ...rest });
    });
    this.run(100);
  }

  run(ms) {
    const { clock, platform, driver } = this;
    const step = () => {
      clock.advanceTo(clock.now() + this.lateness());
      driver.step();
    };
    for (const end = clock.now() + ms; clock.now() < end;) platform.advance({ wakeAt: driver.wakeAt, step }, end);
  }

  /** Each far end sends its Buffer without a pause. */
  receive(...buffers) {
    this.chunks = this.chunks.map(() => []);
    buffers.forEach((bytes, uart) => this.chip.send(uart, bytes.toString('hex')));
    const { line } = this.uarts[0];
    this.run(200 + (1000 * buffers[0].length * wordBits(line)) / line.baud);
    return buffers.map((_, uart) => this.received(uart));
  }

  /** All chunks as one. */
  received(uart) {
    let length = 0;
    const marks = this.chunks[uart].flatMap((chunk) => {
      const at = length;
      length += chunk.bytes.length;
      return chunk.marks.map((mark) => ({ ...mark, from: at + mark.from, to: at + mark.to }));
    });
    return {
      bytes: Buffer.concat(this.chunks[uart].map(({ bytes }) => bytes)),
      marks,
      counts: this.uarts[uart].counts,
    };
  }
}

module.exports = { Lines };
