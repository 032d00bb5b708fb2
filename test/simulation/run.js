'use strict';
// npm run simulate -- [count] [first seed]
const { runDeploySeed } = require('./deploys');
const { runPlantSeed } = require('./plant');
const { runSeed } = require('./scenario');

const [count = 20_000, from = 0] = process.argv.slice(2).map(Number);
if (!Number.isInteger(count) || !Number.isInteger(from))
  throw new Error('Give whole numbers: a count, then the first seed.');

async function simulate() {
  for (let seed = from; seed < from + count; seed++) {
    try {
      runSeed(seed);
      await runDeploySeed(seed);
      await runPlantSeed(seed);
    } catch (error) {
      console.error(error);
      console.error(`Seed ${seed} fails. Run it alone with: npm run simulate -- 1 ${seed}`);
      process.exit(1);
    }
  }
  console.log(`Seeds ${from} to ${from + count - 1} pass.`);
}

void simulate();
