'use strict';
const assert = require('node:assert/strict');
const { words, wordsIn } = require('./line');

const LIVE = [1, 2];
const DEAD = 3;
/** Holding registers. Inputs never change. */
const REGISTERS = 6;
const TIMEOUT_MS = 30;

const inputOf = (unit, address) => 1000 * unit + address;
const firstOf = (unit, address) => 0x4000 + 0x100 * unit + 0x10 * address;

/** The Modbus devices on a line of ours, with all that was asked of them. Its actors share it. */
class Devices {
  /** Every request on the wire. */
  frames = [];
  /** `{ unit, address, mask, value, at, outcome() }` in the order asked. Unit 0 is all. */
  writes = [];
  #reads = [];
  /** By unit and address, `{ value, at }` of each value that it has held. */
  #held = LIVE.map((unit) => Array.from({ length: REGISTERS }, (_, at) => [{ value: firstOf(unit, at), at: 0 }]));
  #owing = new Set();

  static on(plant, line) {
    return (line.devices ??= new Devices(plant, line));
  }

  constructor(plant, line) {
    Object.assign(this, { plant, line });
    line.onFrame((frame) => this.#serve(frame));
  }

  /** A unit to ask. */
  pickUnit() {
    const { calm, random } = this.plant;
    return !calm && random.chance(0.1) ? DEAD : random.pick(...LIVE);
  }

  /** Keys for a request, none of which may change the order of a unit's writes. */
  pickUrgency() {
    const { calm, random } = this.plant;
    const priority = random.pick('auto', 'high', 'normal', 'normal', 'low');
    return { priority, ...(!calm && random.chance(0.2) && { expiresMs: random.between(5, 60) }) };
  }

  /** `outcome()` gives `done`, `unsent` or `unknown`, once the run is over. */
  askedToWrite(write) {
    this.writes.push({ mask: 0xffff, at: this.plant.now, ...write });
  }

  /** Returns the function that takes the values, if the read gives any. They may be `cacheMs` old. */
  askedToRead(who, unit, fc, address, cacheMs = 0) {
    const [after, at] = [this.writes.length, this.plant.now - cacheMs];
    return (values, endAt) => this.#reads.push({ who, unit, fc, address, values, after, at, endAt });
  }

  store(unit, address, value) {
    this.#held[unit - 1][address].push({ value, at: this.plant.now });
  }

  assertInputs(who, unit, address, values) {
    const right = LIVE.includes(unit) && values.every((value, i) => value === inputOf(unit, address + i));
    assert(right, `${who} read ${values} at input ${address} of unit ${unit}.`);
  }

  assertValues() {
    for (const { who, unit, fc, address, values } of this.#reads) {
      assert(LIVE.includes(unit), `${who} read values from unit ${unit}, which is dead.`);
      if (fc === 4) this.assertInputs(who, unit, address, values);
    }
    for (const unit of LIVE) for (let address = 0; address < REGISTERS; address++) this.#assertRegister(unit, address);
  }

  #assertRegister(unit, address) {
    const name = `register ${address} of unit ${unit} on ${this.line.port}`;
    const held = this.#held[unit - 1][address];
    // What it may hold after each write in turn. One that failed may have been carried out or not.
    const after = [[firstOf(unit, address)]];
    for (const write of this.writes) {
      const before = after.at(-1);
      const outcome = write.address === address && [0, unit].includes(write.unit) ? write.outcome() : 'unsent';
      const changed = outcome === 'unsent' ? [] : before.map((old) => (old & ~write.mask) | (write.value & write.mask));
      // Nothing confirms a broadcast, so a collision can spoil it unseen.
      const sure = outcome === 'done' && !(write.unit === 0 && this.plant.halfDuplex);
      after.push([...new Set(sure ? changed : [...before, ...changed])]);
    }
    const story = () => {
      const asked = this.writes.filter((write) => write.address === address && [0, unit].includes(write.unit));
      const writes = asked.map(
        ({ value, mask, outcome, at }) =>
          `${value}${mask === 0xffff ? '' : `/${mask}`} at ${at.toFixed(0)} (${outcome()})`,
      );
      return `It held ${held.map(({ value, at }) => `${value} at ${at.toFixed(0)}`).join(', ')}. Asked were ${writes.join(', ')}.`;
    };
    let step = 0;
    for (const { value } of held) {
      step = after.findIndex((values, at) => at >= step && values.includes(value));
      if (step < 0) assert.fail(`${name} took ${value} out of order. ${story()}`);
    }
    if (!after.at(-1).includes(held.at(-1).value)) assert.fail(`${name} ends with the wrong value. ${story()}`);

    for (const read of this.#reads) {
      const value = read.fc === 3 && read.unit === unit ? read.values[address - read.address] : undefined;
      if (value === undefined) continue;
      const what = `${read.who}, asked at ${read.at.toFixed(0)}, read ${value} from ${name}`;
      const heldThen = held.some(
        (it, i) => it.value === value && it.at <= read.endAt && (held[i + 1]?.at ?? Infinity) >= read.at,
      );
      if (!heldThen) assert.fail(`${what}, which did not hold that then. ${story()}`);
      if (!after.slice(read.after).some((values) => values.includes(value)))
        assert.fail(`${what}, and so missed a write that was asked before. ${story()}`);
    }
  }

  #serve(frame) {
    const { plant, line } = this;
    const { unit, pdu } = frame;
    this.frames.push(frame);
    if (unit === 0) for (const each of LIVE) this.#carryOut(each, pdu);
    // A device that is still working on a request does not hear the next.
    if (!LIVE.includes(unit) || this.#owing.has(unit)) return;
    const mishap =
      plant.rough && !plant.calm && plant.random.chance(0.15) && plant.random.pick('deaf', 'mute', 'late', 'damaged');
    if (mishap === 'deaf') return;
    const reply = line.seal([unit, ...this.#carryOut(unit, pdu)]);
    if (mishap === 'mute') return;
    if (mishap === 'damaged') reply[reply.length - 3] ^= 0x21;
    this.#owing.add(unit);
    line.after(
      line.gapMs + (mishap === 'late' ? TIMEOUT_MS + plant.random.between(0, 40) : plant.random.between(0, 3)),
      () => {
        this.#owing.delete(unit);
        line.say(reply, { modbus: true });
      },
    );
  }

  #carryOut(unit, pdu) {
    const [fc] = pdu;
    const [address, quantity] = wordsIn(pdu.subarray(1, 5));
    if (![3, 4, 6, 16].includes(fc)) return [fc | 0x80, 1];
    if (fc !== 4 && address + (fc === 6 ? 1 : quantity) > REGISTERS) return [fc | 0x80, 2];
    if (fc > 4) {
      wordsIn(pdu.subarray(fc === 6 ? 3 : 6)).forEach((value, i) => this.store(unit, address + i, value));
      return pdu.subarray(0, 5);
    }
    const valueAt = (at) => (fc === 4 ? inputOf(unit, at) : this.#held[unit - 1][at].at(-1).value);
    return [fc, 2 * quantity, ...words(...Array.from({ length: quantity }, (_, i) => valueAt(address + i)))];
  }
}

/** Of a write by a node's input. */
const outcomeOf = ({ ends: [error] }) => (!error ? 'done' : error.code === 'EXPIRED' ? 'unsent' : 'unknown');

module.exports = { Devices, outcomeOf, DEAD, LIVE, TIMEOUT_MS };
