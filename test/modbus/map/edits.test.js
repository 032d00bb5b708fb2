'use strict';
const assert = require('node:assert/strict');
const { isNumberOf, Renaming, sameChange } = require('../../../dist/src/modbus/map/edits');

describe("edits in a map's table", () => {
  /** Types the names into one row, and gives each row's scaleBy. */
  function rename(rows, at, ...names) {
    const renaming = new Renaming((row) => row);
    for (const name of names) {
      for (const row of renaming.followers(rows, rows[at], 'name', name)) row.scaleBy = name;
      rows[at].name = name;
    }
    return rows.map(({ scaleBy }) => scaleBy);
  }

  it("keep a factor's fields with it, also by way of an empty name and another factor's", () => {
    const rows = [{ name: 'SF1' }, { name: 'SF' }, { name: 'V', scaleBy: 'SF1' }, { name: 'A', scaleBy: 'SF' }];
    assert.deepEqual(rename(rows, 0, 'SF', '', 'SF', 'SF_V'), [undefined, undefined, 'SF_V', 'SF']);
  });

  it('take no fields along with a new row, or with one of two that share a name', () => {
    assert.deepEqual(rename([{}, { name: 'V' }], 0, 'x'), [undefined, undefined]);
    assert.equal(rename([{ name: 'SF' }, { name: 'SF' }, { name: 'V', scaleBy: 'SF' }], 1, 'SF2')[2], 'SF');
  });

  it('make the same change within one table, and to no field that would leave it', () => {
    const field = (address, more) => ({ table: 'input', address, quantity: 2, byteOrder: 'CDAB', ...more });
    const change = (shift, other) => sameChange(other, field(5), { shift, byteOrder: 'ABCD' });
    assert.deepEqual(change(-1, field(1, { byteOrder: 'DCBA' })), { address: 0, byteOrder: 'BADC' });
    assert.deepEqual(change(-1, field(1, { table: 'holding' })), {});
    assert.deepEqual([change(-1, field(0)), change(1, field(65534))], [undefined, undefined]);
  });

  it("find a field by its address, or by a manual's number for one of its registers", () => {
    const finds = (word) => isNumberOf(word, { table: 'input', address: 12, quantity: 2 });
    const words = ['12', '0x0c', '13', '30012', '30013', '300013', '3x0013', '30014', '30015', '40013', '00013'];
    assert.deepEqual(words.filter(finds), ['12', '0x0c', '30013', '300013', '3x0013', '30014']);
  });
});
