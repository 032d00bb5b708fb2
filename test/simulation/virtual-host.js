'use strict';
const assert = require('node:assert/strict');
const { ServiceClient } = require('../../dist/src/host/client');
const { BEAT_MS } = require('../../dist/src/host/protocol');
const { Service } = require('../../dist/src/host/service/service');
const { Simulation } = require('../../dist/src/host/service/simulation');

const turn = () => new Promise(setImmediate);

/** Until `close`, services run in this process on one simulated chip, and timers and the clock in its virtual time. */
class VirtualHost {
  running = new Set();
  killedAt = [];
  #timers = new Set();
  #undo = [];

  /** `options` are the simulator's. */
  constructor(options) {
    this.platform = new Simulation({ wiring: 'open', record: true, ...options });
    const clock = (this.clock = this.platform.clock);
    const { clearTimeout } = globalThis;
    this.replace(ServiceClient, 'launch', (name, listener) => this.#launch(name, listener));
    this.replace(performance, 'now', () => clock.now());
    this.replace(process.hrtime, 'bigint', () => BigInt(Math.round(1e6 * clock.now())));
    this.replace(globalThis, 'clearTimeout', (timer) => this.#timers.delete(timer) || clearTimeout(timer));
    this.replace(globalThis, 'setTimeout', (run, ms) => {
      const timer = { run, at: clock.now() + ms, unref: () => timer };
      this.#timers.add(timer);
      return timer;
    });
  }

  /** Puts a stand-in in the place of a property, until `close`. */
  replace(object, key, value) {
    const real = Object.getOwnPropertyDescriptor(object, key);
    this.#undo.unshift(() => (real ? Object.defineProperty(object, key, real) : delete object[key]));
    Object.defineProperty(object, key, { value, configurable: true, writable: true });
  }

  close() {
    for (const undo of this.#undo.splice(0)) undo();
  }

  /** Deploys in a `SmallRed`, with `gapMs` between the old nodes' end and the new ones' start. */
  async deploy(red, flows, type = 'full', gapMs = 0) {
    let done = false;
    let failure;
    const gap = () => new Promise((resolve) => setTimeout(resolve, gapMs));
    void red.deploy(flows, type, gap).then(
      () => (done = true),
      (error) => (failure = error),
    );
    await this.run(10_000, () => done || failure);
    assert(done, failure ?? 'a deploy hangs');
  }

  kill() {
    this.killedAt.push(this.clock.now());
    for (const process of this.running) process.end('was killed');
  }

  /** The channel between the processes is read every few milliseconds. */
  async run(ms, done = () => false) {
    const { clock, platform } = this;
    for (const end = clock.now() + ms; clock.now() < end && !done();) {
      const until = clock.now() + 4;
      for (const process of this.running) {
        const { service, commands } = process;
        for (const command of commands.splice(0)) service.handle(command);
        service.step();
        for (let steps = 0; process.leadsClock && platform.advance(service, until) && clock.now() < until;)
          assert(++steps < 800, 'a busy loop');
        if (clock.now() < process.beatAt) continue;
        process.beatAt = clock.now() + BEAT_MS;
        service.postReports();
      }
      clock.advanceTo(Math.max(until, clock.now()));
      for (const process of this.running) process.deliver();
      for (const timer of this.#timers) if (timer.at <= clock.now() && this.#timers.delete(timer)) timer.run();
      await turn();
    }
  }

  #launch(name, listener) {
    const notices = [];
    let stopping = false;
    const process = {
      commands: [],
      // A serial port has no FIFO to keep up with, so it leaves the clock to the chip's service.
      leadsClock: !name.startsWith('/'),
      beatAt: this.clock.now() + BEAT_MS,
      service: new Service(this.platform, (...notice) => notices.push(notice)),
      send: (command) => process.commands.push(command),
      stop: () => (stopping = true),
      deliver() {
        listener.notices(notices.splice(0));
        if (stopping) process.end('ended');
      },
      end: (cause) => {
        this.running.delete(process);
        // The kernel closes a dead process's handles.
        for (const { driver } of process.service.chips.values()) driver.connection.close();
        listener.ended(cause);
      },
    };
    this.running.add(process);
    return process;
  }
}

module.exports = { VirtualHost };
