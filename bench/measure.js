'use strict';
// Runs on the board: node bench/measure.js COLUMN RUNS ROW…. Prints each row's runs as a line of JSON.
const { Board } = require('../test/support/board');
const { startNodeRed } = require('../test/support/node-red');
const { SUITES } = require('./suites');

const [column, runsText, ...ids] = process.argv.slice(2);
const runs = Number(runsText);

async function repeat(run) {
  const results = [];
  for (let i = 0; i < runs; i++) results.push(await run());
  return results;
}

/** Deploys, and waits for green. Gives the process id of the service behind the node `chip`, if there is one. */
async function start(red, flow) {
  red.forget();
  await red.deploy(flow);
  await red.shows('green', ...flow.filter(({ type, z }) => z && type.startsWith('max3109')).map(({ id }) => id));
  if (!flow.some(({ id }) => id === 'chip')) return undefined;
  const { realTime } = await red.report('chip');
  if (realTime !== (column === 'realTime')) throw new Error(`The service does not run at the priority "${column}".`);
  return red.servicePid('chip');
}

async function measureRow(red, board, row) {
  const context = { red, board, runs, column, repeat, start: (flow) => start(red, flow) };
  const results = await (column === 'linux' ? row.linux(context) : row.measure(context));
  const { violations } = await board.run('state');
  if (column !== 'linux' && Object.keys(violations).length)
    throw new Error(`Violations: ${JSON.stringify(violations)}`);
  return results;
}

async function main() {
  const [red, board] = [await startNodeRed(), new Board()];
  try {
    for (const row of SUITES.flatMap(({ rows }) => rows).filter(({ id }) => ids.includes(id))) {
      console.error(`${row.work} (${column})`);
      // A row that fails must not cost the minutes that the others have taken.
      const results = await measureRow(red, board, row).catch((error) => console.error(error));
      if (results) console.log(JSON.stringify([row.id, results]));
      await red.deploy([]);
    }
  } finally {
    await red.stop();
  }
}

void main();
