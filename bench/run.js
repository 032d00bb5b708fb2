'use strict';
const { parseArgs } = require('node:util');
const { COLUMNS, hasColumn, measureColumn } = require('./columns');
const { figures, writeManual } = require('./report');
const { showScale } = require('./scale');
const { SUITES } = require('./suites');

const USAGE = `npm run bench -- [PATTERN] [options]

  PATTERN          only the rows that match "suite: work". Suites: ${SUITES.map(({ name }) => name).join(', ')}
  --runs N         runs of each row (5)
  --columns A,B    of ${Object.keys(COLUMNS).join(', ')} (all)
  --write          puts the figures of a whole run into docs/performance.md and the README, and draws the plot
  --scale          instead: queues at ten times their usual size`;

const OPTIONS = {
  runs: { type: 'string', default: '5' },
  columns: { type: 'string', default: Object.keys(COLUMNS).join() },
  write: { type: 'boolean' },
  scale: { type: 'boolean' },
  help: { type: 'boolean' },
};

function readArguments() {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const [runs, columns, pattern] = [
    Number(values.runs),
    values.columns.split(','),
    new RegExp(positionals[0] ?? '', 'i'),
  ];
  const suites = SUITES.map((suite) => ({
    ...suite,
    rows: suite.rows.filter(({ work }) => pattern.test(`${suite.name}: ${work}`)),
  })).filter(({ rows }) => rows.length);
  const unknown = columns.find((column) => !Object.hasOwn(COLUMNS, column));
  if (!Number.isInteger(runs) || runs < 1) throw new Error(`--runs is ${values.runs}, not a whole number from 1.`);
  if (unknown !== undefined) throw new Error(`There is no column "${unknown}".`);
  if (!suites.length) throw new Error(`No row matches "${positionals[0]}".`);
  if (values.write && (positionals.length || values.columns !== OPTIONS.columns.default))
    throw new Error('--write needs every row and column.');
  return { ...values, runs, columns, suites };
}

async function benchmark({ runs, columns, suites, write }) {
  const results = {};
  const skipped = [];
  const failed = [];
  for (const column of columns) {
    const rows = suites.flatMap((suite) => suite.rows).filter((row) => hasColumn(row, column));
    if (!rows.length) continue;
    const obstacle = COLUMNS[column].obstacle?.();
    if (obstacle) {
      skipped.push(`The column "${column}" is not measured: ${obstacle}.`);
      continue;
    }
    results[column] = measureColumn(column, rows, runs);
    for (const { id, work } of rows) if (!results[column][id]) failed.push(`Failed: ${work} (${column}).`);
  }
  console.log(`\n${await figures(suites, results, runs)}`);
  for (const line of [...skipped, ...failed, `It took ${Math.round(process.uptime())} s.`]) console.error(line);
  const unwritable = write && skipped.length + failed.length > 0;
  if (unwritable) console.error('Nothing was written, since figures are missing.');
  else if (write) await writeManual(results, runs);
  if (unwritable || failed.length) process.exitCode = 1;
}

function main() {
  let chosen;
  try {
    chosen = readArguments();
  } catch (error) {
    process.exitCode = 2;
    return console.error(`${error.message}\n\n${USAGE}`);
  }
  if (chosen.help) return console.log(USAGE);
  return chosen.scale ? showScale() : benchmark(chosen);
}

void main();
