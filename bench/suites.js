'use strict';
// Each file in suites/ is one table: `{ title, order, rows }`. A row has:
//   work        its text
//   figures     `{ key, unit }` each, and perhaps a target: `most` or `least`, for the priority `at` (default: the first)
//   measure     async ({ red, board, start, repeat, runs, column }) => the runs, each an object with the figures' keys
//   linux       the same for Linux's driver, where its harness can do the work
//   priorities  those to measure at; by default `ordinary` and `realTime`
//   board       options of `board run`; and `logged`, if it reads the wire log
const fs = require('node:fs');
const path = require('node:path');

const FOLDER = path.join(__dirname, 'suites');

const SUITES = fs
  .readdirSync(FOLDER)
  .map((file) => {
    const name = path.basename(file, '.js');
    const suite = require(path.join(FOLDER, file));
    const defaults = { priorities: ['ordinary', 'realTime'], board: [], logged: false };
    return { ...suite, name, rows: suite.rows.map((row, i) => ({ ...defaults, ...row, id: `${name}/${i}` })) };
  })
  .sort((a, b) => a.order - b.order);

module.exports = { SUITES };
