'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../dist/src/common');
const { parseSerialPlace, parseSerialUart } = require('../../dist/src/host/settings');
const { Service } = require('../../dist/src/host/service/service');
const { MemoryAdapter } = require('./memory-adapter');

const MASTER = require.resolve('../../dist/src/modbus/master/service');
const [HOST, PORT] = [1, 2];

/** A service on a USB adapter that exists in memory, in virtual time. */
class Bench extends MemoryAdapter {
  now = 0;
  notices = [];
  #calls = [];

  /** `lateness` gives the time by which a wake-up is late. */
  constructor(uart, { lateness = () => 0, ...options } = {}) {
    super(options);
    this.lateness = lateness;
    const platform = { clock: { now: () => this.now }, openSerial: () => this.open() };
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
  ask(unit, pdu, timeoutMs = 200, format = undefined) {
    const job = { job: this.#calls.length, writes: pdu[0] > 4, unit, steps: [{ pdu }] };
    const { value, error } = this.call('callModule', MASTER, { ...job, options: { timeoutMs, retries: 0, format } });
    return (error ?? value.error)?.code ?? value.replies[0].pdu;
  }

  run(ms, done = () => false) {
    const end = this.now + ms;
    for (let stillFor = 0; this.service.step(), this.now < end && !done();) {
      let next = Math.min(end, this.service.wakeAt);
      this.service.forEachFd(() => (next = Math.min(next, this.readableAt)));
      stillFor = next > this.now ? 0 : stillFor + 1;
      assert.ok(stillFor < 100, `the service is in a busy loop at ${this.now} ms`);
      this.now = Math.max(this.now, next) + this.lateness();
    }
  }
}

module.exports = { Bench };
