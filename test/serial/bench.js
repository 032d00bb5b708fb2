'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../dist/src/common');
const { parseSerialPlace, parseSerialUart } = require('../../dist/src/host/settings');
const { Service } = require('../../dist/src/host/service/service');

const MASTER = require.resolve('../../dist/src/modbus/master/service');
const [HOST, PORT] = [1, 2];
const failure = (code) => Object.assign(new Error(code), { code });

/** A service on a USB adapter that exists in memory, in virtual time. */
class Bench {
  now = 0;
  notices = [];
  /** What has left, one entry for each write: `{ at, bytes }`, with the time of its end. */
  sent = [];
  breaks = [];
  plugged = true;
  /** Flow control holds all that is written. */
  stopped = false;
  /** The far end. It gets each write, and the time of its end. */
  hears = () => {};
  #coming = [];
  #unsent = [];
  #sentUntil = 0;
  #calls = [];

  /** It hands bytes over at each multiple of `handOverMs`. `lateness` gives the time by which a wake-up is late. */
  constructor(uart, { echoes = false, handOverMs = 16, lateness = () => 0, takes = () => {} } = {}) {
    Object.assign(this, { echoes, handOverMs, lateness, takes });
    const platform = { clock: { now: () => this.now }, openSerial: () => this.#open() };
    this.service = new Service(platform, (_, notice) =>
      notice.type === 'reply' ? this.#calls[notice.id - 1](notice) : this.notices.push(notice),
    );
    const { bus, chip } = orThrow(parseSerialPlace({ path: '/dev/ttyUSB0' }));
    const config = { ...orThrow(parseSerialUart(uart)), rts: true, receive: true, sleep: false, enabled: true };
    this.service.handle({ op: 'openChip', id: 0, target: HOST, args: [bus, chip] });
    this.start('openPort', HOST, config, false);
    this.start('listen', true, false);
    this.run(50);
  }

  get frames() {
    return this.notices.filter(({ type }) => type === 'frame').map(({ frame }) => frame);
  }

  get status() {
    return this.notices.findLast(({ type }) => type === 'port').status;
  }

  /** The far end sends from then on. Gives the time of the end. */
  send(bytes, from = this.now) {
    for (const value of bytes) this.#coming.push({ value, at: (from += this.wordMs) });
    this.#coming.sort((a, b) => a.at - b.at);
    return from;
  }

  /** Gives an object that gets the call's `value` or `error`, and the time `at` which it ended. */
  start(op, ...args) {
    const outcome = {};
    const id = this.#calls.push((reply) => Object.assign(outcome, reply, { at: this.now }));
    this.service.handle({ op, id, target: PORT, args });
    return outcome;
  }

  call(op, ...args) {
    const outcome = this.start(op, ...args);
    this.run(20_000, () => 'at' in outcome);
    assert.ok('at' in outcome, `${op} has not ended`);
    return outcome;
  }

  /** One Modbus request. Gives the reply's PDU, or the code of the failure. */
  ask(unit, pdu, timeoutMs = 200) {
    const job = { job: this.#calls.length, writes: pdu[0] > 4, unit, steps: [{ pdu }] };
    const { value, error } = this.call('callModule', MASTER, { ...job, options: { timeoutMs, retries: 0 } });
    return (error ?? value.error)?.code ?? value.replies[0].pdu;
  }

  run(ms, done = () => false) {
    const end = this.now + ms;
    for (let stillFor = 0; this.service.step(), this.now < end && !done();) {
      let next = Math.min(end, this.service.wakeAt);
      this.service.forEachFd(() => (next = Math.min(next, this.#handedAt(this.#coming[0]))));
      stillFor = next > this.now ? 0 : stillFor + 1;
      assert.ok(stillFor < 100, `the service is in a busy loop at ${this.now} ms`);
      this.now = Math.max(this.now, next) + this.lateness();
    }
  }

  #handedAt = (byte) => (byte ? Math.ceil(byte.at / this.handOverMs) * this.handOverMs : Infinity);

  #transmit() {
    for (const bytes of this.stopped ? [] : this.#unsent.splice(0)) {
      const from = Math.max(this.now, this.#sentUntil);
      const at = (this.#sentUntil = from + bytes.length * this.wordMs);
      this.sent.push({ at, bytes });
      if (this.echoes) this.send(bytes, from);
      this.hears(bytes, at);
    }
  }

  #open() {
    if (!this.plugged) throw failure('ENOENT');
    this.#coming = [];
    const port = {
      fd: 3,
      busy: false,
      configure: (line) => {
        this.takes(line);
        this.wordMs = (1000 * (2 + line.dataBits + Number(line.parity !== 'none'))) / (port.actualBaud = line.baud);
      },
      read: () => {
        if (!this.plugged) throw failure('EIO');
        const count = this.#coming.filter((byte) => this.#handedAt(byte) <= this.now).length;
        return count
          ? { bytes: Buffer.from(this.#coming.splice(0, count).map(({ value }) => value)), marks: [] }
          : undefined;
      },
      write: (bytes) => (this.#unsent.push(Buffer.from(bytes)), this.#transmit(), bytes.length),
      unsent: () => (this.#transmit(), Buffer.concat(this.#unsent).length),
      discardOutput: () => (this.#unsent = []),
      setBreak: (on) => this.breaks.push({ on, at: this.now }),
      cts: () => !this.stopped,
      close() {},
    };
    return port;
  }
}

module.exports = { Bench };
