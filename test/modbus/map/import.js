'use strict';
const assert = require('node:assert/strict');
const { importMap } = require('../../../dist/src/modbus/map/import');

/** The import, which must work. Its fields lose the keys that have their default. */
function imported(file, options = { numbering: 'wire', table: 'holding' }) {
  const result = importMap(file, options);
  assert.equal(result.problem, undefined);
  const usual = ([key, value]) => ({ table: 'holding', dataType: 'uint16', byteOrder: 'ABCD' })[key] === value;
  const fields = result.map.fields.map((field) => Object.fromEntries(Object.entries(field).filter((e) => !usual(e))));
  return { ...result.map, fields };
}

/** `expected` has a pattern for the reason of each skipped line. */
function assertSkipped({ skipped }, expected) {
  assert.deepEqual(
    skipped.map(({ line }) => line),
    Object.keys(expected).map(Number),
  );
  for (const { line, reason } of skipped) assert.match(reason, expected[line]);
}

module.exports = { imported, assertSkipped, importMap };
