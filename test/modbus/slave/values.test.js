'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../../dist/src/common');
const { RegisterBank } = require('../../../dist/src/modbus/slave/bank');
const { parseMap } = require('../../../dist/src/modbus/map');
const { runsOf } = require('../../../dist/src/modbus/slave/places');

describe("a slave's values under a shared scale factor", () => {
  const fields = [
    { name: 'a', address: 0, scaleBy: 'sf' },
    { name: 'b', address: 1, scaleBy: 'sf' },
    { name: 'none', address: 2, scaleBy: 'sf', invalid: [0xffff] },
    { name: 'off', address: 3, scaleBy: 'sf', labels: { 7: 'off' } },
    { name: 'unset', address: 4, scaleBy: 'sf' },
    { name: 'sf', address: 5, dataType: 'int16' },
  ];
  const map = orThrow(parseMap({ fields }));
  let bank;
  const set = (values) => bank.write(runsOf(values, map, bank));
  beforeEach(() => {
    bank = new RegisterBank();
    set({ a: 10, b: 230, none: null, off: 'off', sf: 0 });
  });

  it('keep their meaning when a message changes the factor without them', () => {
    set({ a: 1.5, sf: -1 });
    assert.deepEqual(bank.read('holding', 0, 6), [15, 2300, 0xffff, 7, 0, 0xffff]);
  });

  it('refuse a factor at which one of them no longer fits', () => {
    assert.throws(() => set({ a: 1.5, sf: -3 }), /"b" is 230, which is out of its range/);
    assert.deepEqual(bank.read('holding', 0, 2), [10, 230]);
  });

  it("are not written again for an unchanged factor, which could undo a master's write", () => {
    const addresses = runsOf({ a: 11, sf: 0 }, map, bank).map(({ address }) => address);
    assert.deepEqual(addresses, [0, 5]);
  });
});
