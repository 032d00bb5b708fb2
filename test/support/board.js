'use strict';
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const { promisify } = require('node:util');

const PER_CHIP = ['power', 'brownout', 'crystal', 'irq'];

/** The virtual board that this process runs on, with the same controls as the simulator. */
class Board {
  #events = [];
  #read = 0;
  #scripts = new Map();
  #timer;

  async run(...words) {
    const { stdout } = await promisify(execFile)(process.env.MAX3109_BOARD_CTL, words.map(String));
    return stdout && JSON.parse(stdout);
  }

  /** Acts on chip 0. `run` reaches the others. */
  async control(verb, ...values) {
    if (verb === 'record') return void (this.#follow(), (this.#events = []));
    if (verb === 'log') return (this.#follow(), [...this.#events]);
    if (verb === 'answer') return this.#answer(...values);
    if (verb === 'send') return this.run(verb, values[0], ...values[1].split(' ').filter(Boolean));
    return this.run(verb, ...(PER_CHIP.includes(verb) ? [0] : []), ...values);
  }

  stopAnswering() {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#scripts.clear();
  }

  #answer(uart, rules) {
    this.#follow();
    const plain = (hex) => hex.replaceAll(' ', '').toLowerCase();
    this.#scripts.set(uart, {
      heard: '',
      rules: rules.map((rule) => ({ times: Infinity, ...rule, when: plain(rule.when) })),
    });
    this.#timer ??= setInterval(() => this.#follow(), 1);
  }

  /** Reads on in the file that `board run --log` writes. */
  #follow() {
    const fd = fs.openSync(process.env.MAX3109_WIRE_LOG);
    const fresh = Buffer.alloc(fs.fstatSync(fd).size - this.#read);
    fs.readSync(fd, fresh, 0, fresh.length, this.#read);
    fs.closeSync(fd);
    const whole = fresh.toString('latin1', 0, fresh.lastIndexOf('\n') + 1);
    this.#read += whole.length;
    for (const line of whole.split('\n').slice(0, -1)) {
      const [ns, uart, kind, hex] = line.split(' ');
      this.#events.push({ at: Number(ns) / 1e6, uart: Number(uart), kind, value: parseInt(hex, 16) });
      if (kind === 'T') this.#hear(Number(uart), hex.slice(-2));
    }
  }

  #hear(uart, hex) {
    const script = this.#scripts.get(uart);
    if (!script) return;
    script.heard = script.heard.slice(-1024) + hex;
    const rule = script.rules.find(({ when, times }) => times > 0 && script.heard.endsWith(when));
    if (!rule) return;
    rule.times--;
    script.heard = '';
    if (rule.send) void this.control('send', uart, rule.send);
  }
}

module.exports = { Board };
