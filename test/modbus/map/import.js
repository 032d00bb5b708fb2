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

const lines = (...all) => all.join('\n');

/** A table with one row gives the `expected` keys, or is skipped for a reason that matches. */
function gives(cells, expected, options) {
  const row = { name: 'x', address: '7', ...cells };
  const { fields, skipped } = imported(lines(Object.keys(row).join('\t'), Object.values(row).join('\t')), options);
  const found = fields[0] ?? skipped[0].reason;
  if (expected instanceof RegExp) assert.match(found, expected, JSON.stringify([cells, found]));
  else assert.deepEqual(found, { name: 'x', address: 7, ...expected }, JSON.stringify([cells, found]));
}

/** The lines of the note that matches, which must be there. */
function noted({ notes }, pattern) {
  const note = notes.find(({ message }) => pattern.test(message));
  assert.ok(note, `${pattern} is not among ${JSON.stringify(notes)}`);
  return note.lines;
}

/** The option that the importer asks for. */
function asked(file, options = { numbering: 'wire' }) {
  const { problem } = importMap(file, options);
  return problem?.code === 'AMBIGUOUS' ? problem.setting : problem;
}

module.exports = { asked, assertSkipped, gives, imported, importMap, lines, noted };
