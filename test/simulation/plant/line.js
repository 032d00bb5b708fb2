'use strict';
const { Timer } = require('../../../dist/src/sim/virtual-clock');
const { hex, sealed, spelt } = require('../../modbus/wire');

const LONGEST_HOLD_MS = 5;

/** One UART's cable, seen from its far end. Nothing here uses the code under test. */
class Line {
  /** What the far end has said, in order: `{ bytes, from, to }`, and the notes given to `say`. */
  said = [];
  /** What the chip has sent, as Latin-1. */
  sent = '';
  driverOn = false;
  /** Its Modbus is ASCII. */
  ascii = false;
  /** `{ from, to }` of each time that the RS-485 driver stayed on after a last byte. */
  overhangs = [];
  #lastSentAt;
  #frame = { bytes: [], to: -Infinity };
  #listeners = { frame: [], text: [] };

  /** `master` is `ours` where our nodes ask, and `theirs` where the far end does. */
  constructor({ chip, host }, uart, baud, master) {
    Object.assign(this, { chip, uart, baud, master, clock: host.clock, port: `uart${uart}`, wordMs: 10_000 / baud });
    this.gapMs = Math.max(3.5 * this.wordMs, 1.75);
    chip.far(uart, baud);
    chip.onWire((event) => event.uart === uart && this.#hear(event));
  }

  /** When the far end has said all that it was given. */
  get quietAt() {
    return this.said.at(-1)?.to ?? 0;
  }

  /** The far end sends, after what it is still sending. */
  say(bytes, notes) {
    const from = Math.max(this.clock.now(), this.quietAt);
    const saying = { bytes: Buffer.from(bytes), from, to: from + bytes.length * this.wordMs, ...notes };
    this.said.push(saying);
    this.chip.send(this.uart, saying.bytes.toString('hex'));
    return saying;
  }

  /** A unit and a PDU as a frame of this line. */
  seal(body) {
    return this.ascii ? spelt(body) : sealed(body);
  }

  /** At its exact time, unlike a timer of the flow's process. */
  after(ms, action) {
    new Timer(this.clock, action).after(ms);
  }

  /** Each Modbus frame of the chip's that a strict device takes: `{ unit, pdu, from, to }`. */
  onFrame(listener) {
    this.#listeners.frame.push(listener);
  }

  /** Each line of text that the chip sends, with whatever bytes came just before it. */
  onText(listener) {
    this.#listeners.text.push(listener);
  }

  #hear({ at, kind, value }) {
    if (kind !== 'D' && kind !== 'T') return;
    if (this.driverOn && at - this.#lastSentAt > LONGEST_HOLD_MS)
      this.overhangs.push({ from: this.#lastSentAt, to: at });
    this.#lastSentAt = kind === 'T' ? at : undefined;
    if (kind === 'D') return void (this.driverOn = value === 1);
    this.sent += String.fromCharCode(value);
    if (value === 10) for (const listener of this.#listeners.text) listener(this.sent.slice(-24));
    if (at - this.#frame.to > this.#longestStepMs) {
      const frame = (this.#frame = { bytes: [], from: at - this.wordMs });
      this.after(this.#longestStepMs, () => this.#awaitEnd(frame));
    }
    this.#frame.bytes.push(value);
    this.#frame.to = at;
  }

  /** From one character's end to the next one's, within a frame. */
  get #longestStepMs() {
    return 1.1 * this.wordMs + Math.max(1.5 * this.wordMs, 0.75);
  }

  #awaitEnd(frame) {
    const leftMs = frame.to + this.#longestStepMs - this.clock.now();
    if (leftMs > 1e-6) return this.after(leftMs, () => this.#awaitEnd(frame));
    const bytes = Buffer.from(frame.bytes);
    const body = this.ascii ? hex(bytes.toString('latin1').slice(1, -4)) : bytes.subarray(0, -2);
    if (body.length < 2 || !this.seal(body).equals(bytes)) return;
    const heard = { unit: body[0], pdu: body.subarray(1), from: frame.from, to: frame.to };
    for (const listener of this.#listeners.frame) listener(heard);
  }
}

/** Words as a PDU carries them. */
const words = (...values) => values.flatMap((value) => [value >> 8, value & 0xff]);
const wordsIn = (bytes) => Array.from({ length: bytes.length >> 1 }, (_, i) => bytes.readUInt16BE(2 * i));

module.exports = { Line, words, wordsIn };
