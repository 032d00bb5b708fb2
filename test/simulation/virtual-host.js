'use strict';
const assert = require('node:assert/strict');
const { ServiceClient } = require('../../dist/src/host/client');
const { Service } = require('../../dist/src/host/service/service');
const { Simulation } = require('../../dist/src/host/service/simulation');

const turn = () => new Promise(setImmediate);

/** Until `close`, services run in this process on one simulated chip, and timers in its virtual time. */
class VirtualHost {
  platform = new Simulation({ wiring: 'open', record: true });
  clock = this.platform.clock;
  running = new Set();
  #timers = new Set();
  #real = { setTimeout, clearTimeout, launch: ServiceClient.launch };

  constructor() {
    ServiceClient.launch = (_name, listener) => this.#launch(listener);
    globalThis.clearTimeout = (timer) => this.#timers.delete(timer) || this.#real.clearTimeout.call(undefined, timer);
    globalThis.setTimeout = (run, ms) => {
      const timer = { run, at: this.clock.now() + ms, unref: () => timer };
      this.#timers.add(timer);
      return timer;
    };
  }

  close() {
    ({
      setTimeout: globalThis.setTimeout,
      clearTimeout: globalThis.clearTimeout,
      launch: ServiceClient.launch,
    } = this.#real);
  }

  kill() {
    for (const process of this.running) process.end('was killed');
  }

  /** The channel between the processes is read every few milliseconds. */
  async run(ms, done = () => false) {
    const { clock, platform } = this;
    for (const end = clock.now() + ms; clock.now() < end && !done();) {
      const until = clock.now() + 4;
      for (const { service, commands } of this.running) {
        for (const command of commands.splice(0)) service.handle(command);
        service.step();
        for (let steps = 0; platform.advance(service, until) && clock.now() < until;)
          assert(++steps < 800, 'a busy loop');
      }
      clock.advanceTo(Math.max(until, clock.now()));
      for (const process of this.running) process.deliver();
      for (const timer of this.#timers) if (timer.at <= clock.now() && this.#timers.delete(timer)) timer.run();
      await turn();
    }
  }

  #launch(listener) {
    const notices = [];
    let stopping = false;
    const process = {
      commands: [],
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
        for (const { driver } of process.service.chips.values()) driver.close();
        listener.ended(cause);
      },
    };
    this.running.add(process);
    return process;
  }
}

module.exports = { VirtualHost };
