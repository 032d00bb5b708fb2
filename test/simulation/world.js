'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../dist/src/common');
const { parseBus, parseChip } = require('../../dist/src/host/settings');
const { parseUart } = require('../../dist/src/line/settings');
const { costOf } = require('../../dist/src/host/protocol');
const { Service } = require('../../dist/src/host/service/service');
const { Simulation } = require('../../dist/src/host/service/simulation');

const CHIP = 1;
const MASTER = require.resolve('../../dist/src/modbus/master/service');
/** A service that needs more steps than this in a simulated millisecond is in a busy loop. */
const MOST_STEPS = 200;

/** The whole service over a simulated chip, in one process and on the virtual clock. */
class World {
  /** Every call made, with the answers that it got. */
  calls = [];
  notices = [];
  #script = [];

  /** `lateness` gives the milliseconds by which the next wake-up or bus call is late. */
  constructor({ bus, chip = {}, lateness = () => 0, ...options }) {
    this.platform = new Simulation({ wiring: 'open', record: true, ...options });
    this.clock = this.platform.clock;
    this.lateness = lateness;
    this.bus = orThrow(parseBus(bus));
    this.i2cHz = options.i2cHz;
    const settings = orThrow(parseChip(chip));
    this.chip = this.platform.chip(settings);
    this.#delayBusCalls();
    this.service = new Service(this.platform, (target, notice) => this.#take(target, notice));
    this.tell(CHIP, 'openChip', orThrow(parseBus(bus)), settings);
  }

  /** Gives the port's target. */
  openPort(raw) {
    const config = { ...orThrow(parseUart(raw)), rts: true, receive: true, sleep: false, enabled: true };
    const target = 10 + config.uart;
    this.tell(target, 'openPort', CHIP, config, false);
    this.tell(target, 'listen', true, false);
    return target;
  }

  tell(target, op, ...args) {
    this.service.handle({ op, id: 0, target, args });
  }

  call(target, op, ...args) {
    const call = { target, op, args, answers: [] };
    this.service.handle({ op, id: this.calls.push(call), target, args });
    return call;
  }

  /** A Modbus job. Its answer has all of the result. */
  job(port, call) {
    const writes = call.steps.some(({ pdu }) => pdu[0] > 4);
    return this.call(port, 'callModule', MASTER, { job: this.calls.length, writes, ...call });
  }

  /** One Modbus request. Its answer has the reply as its `value`, or else the `error`. */
  transact(port, unit, pdu, timeoutMs, retries, more) {
    const call = this.job(port, { unit, steps: [{ pdu }], options: { timeoutMs, retries, ...more } });
    call.shape = ({ value, error, ...rest }) => ({ ...rest, value: value?.replies[0], error: error ?? value.error });
    return Object.assign(call, { args: [unit, pdu, timeoutMs, retries], answers: call.answers.map(call.shape) });
  }

  /** Something that the client does: like every command, it reaches the service between two steps. */
  clientAt(time, action) {
    this.#script.push({ time, action });
    this.#script.sort((a, b) => a.time - b.time);
  }

  frames(target) {
    return this.notices.filter(([from, { type }]) => from === target && type === 'frame').map(([, { frame }]) => frame);
  }

  /** Runs for `ms`, or until `done` says so. */
  run(ms, done = () => false) {
    const { clock, platform, service } = this;
    const end = clock.now() + ms;
    let tick = { from: clock.now(), steps: 0 };
    service.step();
    while (clock.now() < end && !done()) {
      if (platform.advance(service, Math.min(end, this.#script[0]?.time ?? Infinity))) this.#beLate();
      while (this.#script[0]?.time <= clock.now()) {
        this.#script.shift().action();
        service.step();
      }
      if (clock.now() > tick.from + 1) tick = { from: clock.now(), steps: 0 };
      assert(++tick.steps < MOST_STEPS, `the service is in a busy loop at ${clock.now()} ms`);
    }
  }

  #beLate() {
    const ms = this.lateness();
    if (ms) this.clock.advanceTo(this.clock.now() + ms);
  }

  /** A process can lose the processor between any two system calls. */
  #delayBusCalls() {
    for (const [kind, methods] of Object.entries({ spi: ['transfer'], i2c: ['read', 'write'] })) {
      const open = this.chip[kind].bind(this.chip);
      this.chip[kind] = (...values) => {
        const transport = open(...values);
        for (const method of methods) {
          const call = transport[method].bind(transport);
          transport[method] = (...args) => (this.#beLate(), call(...args));
        }
        return transport;
      };
    }
  }

  #take(target, notice) {
    if (notice.type === 'reply') {
      const { answers, shape = (answer) => answer } = this.calls[notice.id - 1];
      return answers.push(shape({ ...notice, at: this.clock.now() }));
    }
    this.notices.push([target, notice]);
    if (notice.type === 'frame' || notice.type === 'event') {
      this.clientAt(this.clock.now(), () => this.tell(target, 'acknowledge', costOf(notice)));
    }
  }
}

module.exports = { World, CHIP };
