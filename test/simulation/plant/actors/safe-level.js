'use strict';
// A motor's contactor, on an output whose safe level is 0. It must never start again by itself.
const assert = require('node:assert/strict');

const PIN = 7;
/** By then a fault has been noticed, and a deleted node's pin has been set. */
const SETTLED_MS = 150;

module.exports = {
  on: 'chip',
  chance: 0.3,
  join(plant) {
    const { red, chip, random } = plant;
    const id = plant.add('gpio-out', { chip: 'chip', pin: PIN, safeLevel: 0 });
    const looks = [];
    let last;

    function look() {
      const { now, upsets } = plant;
      const shows = red.nodes.get(id)?.shows;
      const life = plant.livesOf(id).at(-1);
      const works = shows ? shows.fill === 'green' || /safe level/.test(shows.text) : !upsets.length;
      const recent = (at) => at <= now && at > now - SETTLED_MS;
      if (
        !works ||
        last?.ends[0] ||
        last?.ends.length === 0 ||
        upsets.some(({ at }) => recent(at)) ||
        recent(life.endAt)
      )
        return;
      const dropped = upsets.some(({ kind, at }) => ['kill', 'brownout'].includes(kind) && at >= last?.endedAt);
      const commanded = shows?.fill === 'green' && last?.at >= life.history[0].at && !dropped;
      looks.push({ at: now, level: chip.state().gpio[PIN], right: commanded ? last.msg.payload : 0 });
    }

    return {
      act() {
        look();
        last = red.inject(id, { payload: random.pick(0, 1, 1) }) ?? last;
      },
      green() {
        for (const { at, level, right } of looks)
          assert.equal(level, right, `the pin of ${id} was ${level} at ${at.toFixed(0)} ms.`);
      },
    };
  },
};
