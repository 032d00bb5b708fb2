'use strict';
// The whole product in virtual time: any allowed mix of nodes, clients and roles on two UARTs, under deploys, faults
// and errata. It is driven only through flows, messages, sockets and the wire.
//
// Each file in actors/ is one feature and whoever uses it. It exports `on` (`ours` or `theirs`, for who is the line's
// master; `any` line; or the `chip`), `chance` of taking part, and `join(plant, line)`, which adds its nodes and gives:
//   act()     one random deed. It is called once more when all is calm, and must then succeed
//   busy()    true while a deed is under way that is not a node's input
//   weight    how often it acts, against the others' 1
//   and any of the five checks, which assert what its feature promises once the run is over.
const assert = require('node:assert/strict');
const { readdirSync } = require('node:fs');
const { join } = require('node:path');
const { randomFrom } = require('../random');
const { Plant } = require('./plant');

const CHECKS = {
  bytes: 'Every received byte reaches each subscriber, or is reported to it as missed',
  values: 'Each device holds what the writes give in the order asked, and each value read is one that it held',
  ends: 'Every message ends once',
  green: 'A node that stayed green has done its job',
  driver: 'The RS-485 driver is off',
};

const ACTORS = readdirSync(join(__dirname, 'actors'))
  .sort()
  .map((file) => require(`./actors/${file}`));

const turn = () => new Promise(setImmediate);

function cast(plant) {
  return ACTORS.flatMap(({ on, chance, join }) =>
    (on === 'chip' ? [undefined] : plant.lines.filter(({ master }) => on === 'any' || on === master)).flatMap(
      (line) => (plant.random.chance(chance) && join(plant, line)) || [],
    ),
  );
}

async function play(plant, actors) {
  const { host, red, random, lines } = plant;
  const idle = () =>
    red.inputs.every(({ ends }) => ends.length) &&
    lines.every(({ quietAt }) => plant.now > quietAt + 20) &&
    !actors.some(({ busy }) => busy?.());
  // What has not ended by then never will, which the checks say.
  let patienceMs = 5000;
  const settle = async () => {
    await host.run(patienceMs, idle);
    if (!idle()) patienceMs = 100;
  };
  const acting = actors.filter(({ act }) => act);
  const weighted = acting.flatMap((actor) => Array(actor.weight ?? 1).fill(actor));

  await plant.deploy(random.pick('start', 'full'));
  await host.run(random.pick(0, 60, 60));
  for (let deeds = random.between(10, 30); deeds > 0; deeds--) {
    await random.pick(...weighted).act();
    // What a socket was given reaches its gateway before the next deed.
    await turn();
    await host.run(random.pick(0, 0, 4, 12, 40));
  }

  plant.calm = true;
  await settle();
  const down = ({ shows }) => shows?.text === 'starting' || (shows?.fill === 'red' && shows.text !== 'timeout');
  const settledAt = Math.max(0, ...plant.upsets.map(({ at }) => at + 150));
  await host.run(3000, () => plant.now > settledAt && ![...red.nodes.values()].some(down));
  for (const { id, shows } of red.nodes.values()) assert(!down({ shows }), `${id} is still "${shows?.text}".`);
  for (const { act } of acting) {
    await settle();
    await act();
    await turn();
  }
  await settle();
  // Text that came during a poll of a dead unit is passed on when that poll times out.
  await host.run(40);

  plant.endedAt = plant.now;
  plant.state = plant.chip.state();
  await host.deploy(red, []);
  await host.run(3000, () => !host.running.size);
  assert.equal(host.running.size, 0, 'A service is left.');
}

/** `sabotage(plant)` plants a fault before the run. An error's `check` names the check that failed. */
async function runPlantSeed(seed, sabotage) {
  const plant = new Plant(randomFrom(`plant ${seed}`));
  let check;
  try {
    const actors = cast(plant);
    sabotage?.(plant);
    await play(plant, actors);
    for (const epilogue of plant.epilogues) epilogue();
    for (check of Object.keys(CHECKS)) for (const actor of actors) actor[check]?.();
    return plant;
  } catch (error) {
    const broken = check ? `${CHECKS[check]}, but: ` : '';
    throw Object.assign(error, { check, message: `Seed ${seed}: ${broken}${error.message}` });
  } finally {
    // After a failure, so that the next seed finds no service of this one.
    if (plant.red.nodes.size) await plant.host.deploy(plant.red, []).catch(() => undefined);
    plant.host.close();
  }
}

module.exports = { runPlantSeed, CHECKS };
