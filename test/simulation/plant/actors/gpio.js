'use strict';
// A button and a relay.
const assert = require('node:assert/strict');

const [BUTTON, RELAY] = [1, 6];

module.exports = {
  on: 'chip',
  chance: 0.4,
  join(plant) {
    const { red, chip } = plant;
    const button = plant.add('gpio-in', { chip: 'chip', pin: BUTTON, debounceMs: 0 });
    const relay = plant.add('gpio-out', { chip: 'chip', pin: RELAY });
    const edges = [];
    let last;
    chip.gpio(BUTTON, 0);
    const moving = () => plant.now < (edges.at(-1)?.at ?? -Infinity) + 30;
    return {
      act() {
        last = red.inject(relay, { payload: plant.random.pick(0, 1) });
        if (moving()) return;
        edges.push({ level: (edges.length + 1) % 2, at: plant.now });
        chip.gpio(BUTTON, edges.at(-1).level);
      },
      busy: moving,

      green() {
        if (last) assert.equal(plant.state.gpio[RELAY], last.msg.payload, `${relay} has not set its pin.`);
        const told = red.history.filter(({ id, kind }) => id === button && kind === 'send');
        for (const { level, at } of edges) {
          const seen = told.some((it) => it.at >= at && it.value.payload === level);
          assert(seen || !plant.stayedGreen(button, at), `${button} missed the edge of ${at.toFixed(0)} ms.`);
        }
      },
    };
  },
};
