'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../dist/src/common');
const { parseChip } = require('../../dist/src/host/settings');
const { parseUart } = require('../../dist/src/line/settings');

exports.SEEDED = { seed: 3109, numRuns: 300 };

exports.chip = (raw = {}) => orThrow(parseChip(raw));
exports.line = (raw = {}) => orThrow(parseUart(raw));

/** Asserts a refusal with exactly one problem, whose message matches every pattern. */
exports.refused = (checked, setting, ...patterns) => {
  assert.equal(checked.ok, false, `expected ${setting} to be refused`);
  assert.deepEqual(
    checked.problems.map((problem) => problem.setting),
    [setting],
  );
  for (const pattern of patterns) assert.match(checked.problems[0].message, pattern);
  return checked.problems[0];
};
