'use strict';
const { execFile } = require('node:child_process');
const path = require('node:path');

const MAIN = path.join(__dirname, '../../dist/src/cli/main.js');

/** Runs the command line, and gives its exit code and output; with `--json`, that parsed too. */
exports.cli = (line, input = '') =>
  new Promise((resolve) => {
    execFile(process.execPath, [MAIN, ...line.split(' ').filter(Boolean)], (error, stdout, stderr) =>
      resolve({
        code: error ? error.code : 0,
        stdout,
        stderr,
        get json() {
          return JSON.parse(stdout);
        },
      }),
    ).stdin.end(input);
  });

/** Each check's status by its name. */
exports.statuses = (checks) => Object.fromEntries(checks.map(({ name, status }) => [name, status]));
exports.detailOf = (checks, wanted) => checks.find(({ name }) => name === wanted).detail;
