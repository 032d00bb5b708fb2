'use strict';

const failure = (code) => Object.assign(new Error(code), { code });

/** A USB adapter that exists in memory. Its subclass has the time, as `now`. */
class MemoryAdapter {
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

  /** It hands bytes over at each multiple of `handOverMs`. `takes` may refuse a line. */
  constructor({ echoes = false, handOverMs = 16, takes = () => {} }) {
    Object.assign(this, { echoes, handOverMs, takes });
  }

  get readableAt() {
    return this.#handedAt(this.#coming[0]);
  }

  /** The far end sends from then on. Gives the time of the end. */
  send(bytes, from = this.now) {
    for (const value of bytes) this.#coming.push({ value, at: (from += this.wordMs) });
    this.#coming.sort((a, b) => a.at - b.at);
    return from;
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

  open() {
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

module.exports = { MemoryAdapter };
