'use strict';
// npm run simulate -- [count] [first seed]
const { firstFailure } = require('./scenario');

const [count = 20_000, from = 0] = process.argv.slice(2).map(Number);
if (!Number.isInteger(count) || !Number.isInteger(from))
  throw new Error('Give whole numbers: a count, then the first seed.');

const failure = firstFailure(from, count);
if (failure) {
  console.error(failure.error);
  console.error(`Seed ${failure.seed} fails. Run it alone with: npm run simulate -- 1 ${failure.seed}`);
  process.exitCode = 1;
} else console.log(`Seeds ${from} to ${from + count - 1} pass.`);
