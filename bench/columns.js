'use strict';
// What is compared: these nodes at two priorities, and Linux's driver.
const { spawnSync } = require('node:child_process');
const { onBoard } = require('../test/board/on-board');
const { buildDriver } = require('./linux');

const succeeds = (program, ...words) => spawnSync(program, words).status === 0;

/** `prefix` goes before the measuring command. `obstacle` says why the column cannot be measured here, if so. */
const COLUMNS = {
  ordinary: {
    title: 'Ordinary priority',
    // As a default install has it, even where root runs the benchmark.
    prefix: [
      ...['prlimit', '--rtprio=0', '--nice=0'],
      ...(process.getuid() ? [] : ['setpriv', '--bounding-set=-sys_nice', '--inh-caps=-sys_nice']),
    ],
  },
  realTime: {
    title: 'Real time',
    obstacle: () => !succeeds('chrt', '--fifo', '10', 'true') && 'this user may not use real-time priority',
  },
  linux: {
    title: 'Linux `max310x`',
    // A bus call from inside the kernel has no system call to pay for.
    board: ['--overhead', '5'],
    obstacle: () => !buildDriver() && "board/linux/build failed; it needs `cc` and Debian's linux-source-6.12",
  },
};

const hasColumn = (row, column) => (column === 'linux' ? !!row.linux : row.priorities.includes(column));

/** The runs of each row, by its id. Rows that want the same board share it, and one Node-RED. */
function measureColumn(column, rows, runs) {
  const { prefix = [], board: more = [] } = COLUMNS[column];
  // Writing the log would take the board's time from the rows that do not read it.
  const boardOf = ({ board, logged }) => JSON.stringify([board, logged]);
  const lines = [...new Set(rows.map(boardOf))].flatMap((key) => {
    const [board, logged] = JSON.parse(key);
    const ids = rows.filter((row) => boardOf(row) === key).map(({ id }) => id);
    const command = [...prefix, process.execPath, 'bench/measure.js', column, String(runs), ...ids];
    const output = { stdio: ['ignore', 'pipe', 'inherit'], encoding: 'utf8' };
    return onBoard([...board, ...more], command, output, logged).stdout.split('\n');
  });
  return Object.fromEntries(lines.filter(Boolean).map((line) => JSON.parse(line)));
}

module.exports = { COLUMNS, hasColumn, measureColumn };
