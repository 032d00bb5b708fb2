'use strict';
// What the service is given for a slave, and that its work does not grow with the map or the message.
const assert = require('node:assert/strict');
const { orThrow } = require('../../../dist/src/common');
const { parseMap } = require('../../../dist/src/modbus/map');
const { Layout, RegisterBank, serve } = require('../../../dist/src/modbus/slave/bank');
const { PackedMap } = require('../../../dist/src/modbus/slave/packed-map');
const { randomFrom } = require('../../simulation/random');

const mapOf = (fields) => orThrow(parseMap({ fields }));
const run = (address, values, more) => ({ table: 'holding', address, values, ...more });
const word = (value) => [value >> 8, value & 0xff];

describe("a slave's packed values", () => {
  it('count all at once, and are merged 256 at a step', () => {
    const bank = new RegisterBank();
    bank.patch(RegisterBank.pack([run(0, Array(10_240).fill(7))]));
    assert.deepEqual([bank.read('holding', 0, 1), bank.read('holding', 10_239, 2)], [[7], [7, 0]]);
    let steps = 0;
    for (; bank.merging; steps++) bank.step();
    assert.equal(steps, 40);
  });

  it("keep their order with each other and with a master's writes, whenever they are merged", () => {
    for (let seed = 1; seed <= 30; seed++) {
      const { between, chance, pick } = randomFrom(seed);
      const [bank, expected] = [new RegisterBank(), Array(1000).fill(0)];
      for (let i = 0; i < 40; i++) {
        const [address, mask, value] = [between(0, 499), pick(0xffff, 0x00f0), between(0, 0xffff)];
        const runs = [run(address, Array(between(1, 500)).fill(value), { mask })];
        runs[0].values.forEach((_, at) => (expected[address + at] = (expected[address + at] & ~mask) | (value & mask)));
        if (chance(0.7)) bank.patch(RegisterBank.pack(runs));
        else bank.write(runs);
        if (chance(0.3)) bank.step();
        const at = between(0, 999);
        assert.deepEqual(bank.read('holding', at, 1), [expected[at]], `seed ${seed}`);
      }
      const copy = new RegisterBank();
      copy.patch(bank.pack());
      assert.deepEqual(copy.read('holding', 0, 1000), expected, `seed ${seed}`);
    }
  });
});

describe("a slave's packed map", () => {
  it('unpacks only the fields near a request', () => {
    const map = mapOf(Array.from({ length: 10_000 }, (_, address) => ({ name: `f${address}`, address })));
    const layout = PackedMap.of(PackedMap.pack(map)).layoutFor(Buffer.from([3, ...word(6400), 0, 125]));
    assert.deepEqual([layout.map.fields.length, layout.map.fields[0].name], [128, 'f6400']);
  });

  it('serves every request as the whole map does', () => {
    const limited = { writable: true, max: 500, scaleBy: 'factor' };
    const map = mapOf([
      { name: 'factor', address: 200, dataType: 'int16', writable: true },
      { name: 'far', address: 2, ...limited },
      { name: 'across', address: 63, dataType: 'uint32', ...limited },
      { name: 'wide', address: 127, dataType: 'float32', wide: true, writable: true },
      { name: 'alone', address: 63, dataType: 'uint64', alone: true },
      { name: 'last', address: 65535, writable: true },
      { name: 'coil', table: 'coil', address: 64, writable: true },
    ]);
    const [whole, packed] = [new Layout(map.fields), PackedMap.of(PackedMap.pack(map))];
    const banks = [new RegisterBank(), new RegisterBank()];
    const { pick, between } = randomFrom(1);
    const outcomes = new Set();
    for (let i = 0; i < 3000; i++) {
      const at = () => word(pick(2, 62, 63, 64, 127, 200, 65535));
      const value = () => word(pick(0, 1, 2, 400, 600));
      const pdu = Buffer.from(
        pick(
          [pick(1, 3), ...at(), 0, between(1, 4)],
          [pick(5, 6), ...at(), ...value()],
          [16, ...at(), 0, pick(1, 2), 4, ...value(), ...value()],
          [23, ...at(), 0, 1, ...at(), 0, 1, 2, ...value()],
          [between(1, 43)],
        ),
      );
      const expected = serve(pdu, banks[0], whole, () => true);
      assert.deepEqual(
        serve(pdu, banks[1], packed.layoutFor(pdu), () => true),
        expected,
      );
      outcomes.add(expected.limited ?? (expected.reply[0] < 0x80 && 'served'));
    }
    for (const outcome of ['far', 'across', 'served']) assert(outcomes.has(outcome), outcome);
  });
});
