'use strict';
const { runDeploySeed } = require('./deploys');

const SEEDS = 60;

describe('the nodes under random deploys, killed services and owners that end', () => {
  it(`keep their promises for ${SEEDS} seeds`, async () => {
    for (let seed = 0; seed < SEEDS; seed++) await runDeploySeed(seed);
  });
});
