'use strict';
// UART1 of a seeded run: Modbus requests to a slave that is now and then silent, late or garbled.
const assert = require('node:assert/strict');

const TIMEOUT_MS = 30;
const GUARD_MS = 60;

/** Bit by bit, as the standard gives it. */
function withCrc(bytes) {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return Buffer.from([...bytes, crc & 0xff, crc >> 8]);
}

/** No two requests of a run have the same answer. */
function replyTo([fc, high, low, , quantity]) {
  if (fc === 16) return [fc, high, low, 0, quantity];
  return [fc, 2 * quantity, ...Array.from({ length: 2 * quantity }, (_, i) => (low * 7 + i) & 0xff)];
}

class ModbusTraffic {
  #heard = [];
  #honest = false;

  constructor(world, random, { rates, activeMs }) {
    const { pick, between, chance } = random;
    Object.assign(this, { world, random, requests: [], baud: pick(...rates) });
    this.wordMs = 11_000 / this.baud;
    this.gapMs = Math.max(3.5 * this.wordMs, 1.75);
    this.port = world.openPort({
      uart: 1,
      baud: this.baud,
      parity: 'even',
      rs485: true,
      guardMs: GUARD_MS,
      maxQueue: 6,
    });
    world.chip.onWire(({ uart, kind, value, at }) => uart === 1 && kind === 'T' && this.#slaveHears(value, at));
    for (let address = between(2, 10); address > 0; address--) {
      const quantity = chance(0.15) ? between(60, 123) : between(1, 10);
      const data = Array.from({ length: 2 * quantity }, () => between(0, 255));
      const pdu = chance(0.3) ? [16, 0, address, 0, quantity, data.length, ...data] : [3, 0, address, 0, quantity];
      const retries = pick(0, 0, 1);
      world.clientAt(between(0, activeMs), () => this.#ask(pdu, retries));
    }
  }

  finish() {
    this.#honest = true;
    // E2 can spoil a reply, which a retry mends.
    this.#ask([3, 0, 99, 0, 1], 3);
  }

  check({ undisturbed, punctual }) {
    const frames = this.#framesOnWire();
    for (const { args, answers } of this.requests) {
      const [, pdu, , retries] = args;
      const [{ value, error }] = answers;
      const sent = frames.filter(({ kind, bytes }) => kind === 'T' && withCrc([1, ...pdu]).equals(Buffer.from(bytes)));
      // A read is asked once more if what came back may have been a late reply. A write never is.
      assert(sent.length <= 1 + retries + Number(pdu[0] === 3), 'a request was sent more often than allowed');
      if (!error) assert.deepEqual([...value.pdu], replyTo(pdu), 'a request got a reply that is not its own');
    }
    assert.equal(this.requests.at(-1).answers[0].error, undefined, 'Modbus did not recover');
    if (!undisturbed || !punctual) return;
    // On one reading of the datasheet the chip drops a word now and then, and that request fails.
    let { dropped } = this.world.chip.state().ports[1];
    frames.forEach(({ kind, bytes, from }, i) => {
      if (kind !== 'T') return;
      assert(withCrc(bytes.slice(0, -2)).equals(Buffer.from(bytes)) || dropped-- > 0, 'a gap broke a request');
      assert(!i || from - frames[i - 1].to >= this.gapMs, 'a request began too soon after the frame before it');
    });
  }

  #ask(pdu, retries) {
    this.requests.push(this.world.transact(this.port, 1, Buffer.from(pdu), TIMEOUT_MS, retries));
  }

  #breaksFrame(silenceMs) {
    return silenceMs > Math.max(1.5 * this.wordMs, 0.75);
  }

  #slaveHears(value, at) {
    if (this.#breaksFrame(at - this.wordMs - this.heardAt)) this.#heard = [];
    this.heardAt = at;
    const heard = this.#heard;
    heard.push(value);
    if (heard.length !== (heard[1] === 16 ? 9 + heard[6] : 8)) return;
    if (!withCrc(heard.slice(0, -2)).equals(Buffer.from(heard))) return;
    const mood = this.#honest ? 'well' : this.random.pick('well', 'well', 'well', 'silent', 'late', 'garbled', 'stray');
    if (mood === 'silent') return;
    const reply = withCrc([1, ...replyTo(heard.slice(1))]);
    if (mood === 'garbled') reply[reply.length - 3] ^= 0x10;
    const waitMs = mood === 'late' ? TIMEOUT_MS + GUARD_MS / 3 : this.gapMs + 5 * this.random.fraction();
    this.world.chip.send(1, `gap=${Math.ceil(waitMs * 1000)} ${mood === 'stray' ? '00 ' : ''}${reply.toString('hex')}`);
  }

  #framesOnWire() {
    const frames = [];
    for (const { uart, kind, value, at } of this.world.chip.log()) {
      if (uart !== 1 || !'TR'.includes(kind)) continue;
      const from = at - this.wordMs;
      if (frames.at(-1)?.kind !== kind || this.#breaksFrame(from - frames.at(-1).to))
        frames.push({ kind, bytes: [], from });
      frames.at(-1).bytes.push(value);
      frames.at(-1).to = at;
    }
    return frames;
  }
}

module.exports = { ModbusTraffic };
