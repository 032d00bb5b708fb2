'use strict';
// npm run bench [-- PATTERN]              the targets, or those whose name matches
// npm run bench -- --rates [--plot FILE]  the highest rate that each bus carries
// npm run bench -- --scale                queues at ten times their usual size
// --unprivileged measures without real-time priority.
const fs = require('node:fs');
const { parseArgs } = require('node:util');
const { onBoard } = require('../test/board/on-board');
const { plot } = require('./plot');
const { median } = require('./process-stats');
const { showScale } = require('./scale');
const { RATES, SWEEPS, TARGETS } = require('./targets');

/** Takes the right to real-time priority away from root, as an ordinary user lacks it. */
const WITHOUT_PRIORITY = ['setpriv', '--bounding-set=-sys_nice'];

/** The runs of each measurement, on a fresh board with a fresh Node-RED. */
function measure(board = [], ...measurements) {
  const command = [
    ...(values.unprivileged ? WITHOUT_PRIORITY : []),
    process.execPath,
    'bench/measure.js',
    JSON.stringify(measurements),
  ];
  // Writing the log would take the board's time from the measurements that do not read it.
  const logged = measurements.some(([name]) => ['send', 'latency', 'modbus'].includes(name));
  const { status, stdout } = onBoard(
    board,
    command,
    { stdio: ['ignore', 'pipe', 'inherit'], encoding: 'utf8' },
    logged,
  );
  if (status !== 0) throw new Error(`The measurement ${JSON.stringify(measurements)} failed.`);
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

const shown = (value) => String(Number(value.toPrecision(3)));

function showTargets(pattern) {
  console.log('Medians of five runs, with their range, on a timed model of the chip.');
  for (const { work, board, measure: measurement, figures } of TARGETS.filter(({ work }) => pattern.test(work))) {
    const [runs] = measure(board, measurement);
    console.log(work);
    for (const { key, unit, most, least, baseline } of figures) {
      const values = runs.map((run) => run[key]);
      const value = median(values);
      const missed = value > most || value < least;
      const target = most === undefined ? least && `at least ${least}` : `at most ${most}`;
      const notes = [target && `target ${target}${missed ? ', MISSED' : ''}`, baseline].filter(Boolean).join('; ');
      const range = `(${shown(Math.min(...values))} to ${shown(Math.max(...values))})`;
      console.log(`  ${shown(value).padStart(7)} ${unit.padEnd(26)} ${range.padEnd(18)} ${notes}`.trimEnd());
    }
  }
}

function highestRate({ board, options, from }, more) {
  const sweep = { ...options, ...more, seconds: 1, rates: RATES.filter((baud) => baud >= from) };
  return measure(board, ['highestRate', sweep])[0];
}

function showRates(plotFile) {
  console.log('The highest rate received whole, in the median of five runs of one second.');
  const rows = SWEEPS.map((sweep) => {
    const row = {
      ...sweep,
      one: highestRate(sweep, { ports: 1 }),
      both: highestRate(sweep, { ports: 2 }),
      parity: highestRate(sweep, { ports: 2, parity: 'even' }),
    };
    const baseline = Object.entries(sweep.baseline ?? {}).map(([key, baud]) => `${key} ${baud}`);
    const beside = baseline.length ? ` (max310x: ${baseline.join(', ')})` : '';
    console.log(`${row.bus}: one UART ${row.one}, both ${row.both}, both with parity ${row.parity}${beside}`);
    return row;
  });
  if (plotFile) fs.writeFileSync(plotFile, plot(rows));
}

const { values, positionals } = parseArgs({
  options: {
    rates: { type: 'boolean' },
    scale: { type: 'boolean' },
    plot: { type: 'string' },
    unprivileged: { type: 'boolean' },
  },
  allowPositionals: true,
});
if (values.rates) showRates(values.plot);
else if (values.scale) void showScale();
else {
  showTargets(new RegExp(positionals[0] ?? '', 'i'));
  if (!positionals.length) {
    const baud = highestRate({ ...SWEEPS[0], from: 230400 }, { ports: 1 });
    console.log(
      `The highest rate that one UART receives whole on SPI: ${baud ?? 'under 230400'} baud (max310x: about 2000000)`,
    );
  }
}
