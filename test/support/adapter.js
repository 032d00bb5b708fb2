'use strict';
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { Pty } = require('../../dist/src/bus/linux/pty');
const { readFormat } = require('../../dist/src/bus/linux/termios');
const { parseHex, parseTokens } = require('../../dist/src/sim/wire/tokens');

/** As an FTDI chip's latency timer. */
const HAND_OVER_MS = 16;

/** A USB adapter and its far end, on a pseudo-terminal. It keeps to the line's rate, and hands bytes over late and in pieces. */
class Adapter {
  /** It returns what is sent, as many RS-485 adapters do. */
  echoes = false;
  #pty;
  #rules = [];
  #heard = Buffer.alloc(0);
  /** Bytes on their way to the host, each with the time at which it has arrived. */
  #coming = [];
  #sentUntil = 0;
  #receivedUntil = 0;
  #handedAt = 0;

  constructor(link, record) {
    Object.assign(this, { link, record });
    this.plug();
  }

  get baud() {
    return readFormat(this.#pty.fd).baud;
  }

  get queued() {
    return this.#coming.length;
  }

  plug() {
    this.#pty = new Pty({ baud: 9600, twoStopBits: false });
    fs.symlinkSync(this.#pty.device, this.link);
  }

  unplug() {
    fs.rmSync(this.link, { force: true });
    this.#pty?.close();
    this.#pty = undefined;
    this.#coming = [];
  }

  answer(rules) {
    this.#heard = Buffer.alloc(0);
    this.#rules = rules.map((rule) => ({ times: Infinity, ...rule, when: parseHex(rule.when) }));
  }

  send(tokens, from = performance.now()) {
    const wordMs = 10_000 / this.baud;
    let at = Math.max(from, this.#receivedUntil);
    for (const { kind, value } of parseTokens(tokens)) {
      if (kind === 'gap') at += value;
      else if (kind === 'byte') this.#coming.push({ at: (at += wordMs), value });
      else if (kind === 'count')
        for (let i = 0; i < value; i++) this.#coming.push({ at: (at += wordMs), value: i % 251 });
      else throw new Error(`A pseudo-terminal cannot carry "${tokens}".`);
    }
    this.#receivedUntil = at;
  }

  step() {
    if (!this.#pty) return;
    const now = performance.now();
    for (const value of this.#read())
      this.#hear(value, (this.#sentUntil = Math.max(now, this.#sentUntil) + 10_000 / this.baud));
    if (now < this.#handedAt + HAND_OVER_MS) return;
    this.#handedAt = now;
    const due = this.#coming.filter(({ at }) => at <= now).sort((a, b) => a.at - b.at);
    this.#coming = this.#coming.filter(({ at }) => at > now);
    for (const { at, value, echo } of due) if (!echo) this.record({ at, kind: 'R', value });
    if (due.length) fs.writeSync(this.#pty.fd, Buffer.from(due.map(({ value }) => value)));
  }

  #read() {
    const packet = Buffer.alloc(4097);
    try {
      // The first byte of a packet says what it is.
      return packet.subarray(1, fs.readSync(this.#pty.fd, packet));
    } catch (error) {
      if (error.code !== 'EAGAIN' && error.code !== 'EIO') throw error;
      return [];
    }
  }

  #hear(value, at) {
    this.record({ at, kind: 'T', value });
    if (this.echoes) this.#coming.push({ at, value, echo: true });
    const heard = (this.#heard = Buffer.concat([this.#heard.subarray(-600), Buffer.of(value)]));
    const rule = this.#rules.find(({ when, times }) => times > 0 && heard.subarray(-when.length).equals(when));
    if (!rule) return;
    rule.times--;
    this.#heard = Buffer.alloc(0);
    this.send(rule.send, at);
  }
}

/** An adapter in the place of each UART, with those of the simulator's controls that need no chip. */
class Adapters {
  #events = [];
  #folder = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-usb-'));
  #timer = setInterval(() => this.each.forEach((adapter) => adapter.step()), 1);

  each = [0, 1].map(
    (uart) => new Adapter(path.join(this.#folder, `uart${uart}`), (event) => this.#events.push({ ...event, uart })),
  );

  async control(verb, uart, value) {
    for (const adapter of this.each) adapter.step();
    if (verb === 'record') return void (this.#events = []);
    if (verb === 'log') return this.#events.toSorted((a, b) => a.at - b.at);
    if (verb === 'send' || verb === 'answer') return this.each[uart][verb](value);
    if (verb !== 'state') throw new Error(`"${verb}" needs the chip.`);
    const ports = this.each.map(({ baud, queued }) => ({ baud, farQueued: queued, rxLevel: 0, collisions: 0 }));
    return { ports, violations: {} };
  }

  close() {
    clearInterval(this.#timer);
    for (const adapter of this.each) adapter.unplug();
    fs.rmSync(this.#folder, { recursive: true });
  }
}

module.exports = { Adapters };
