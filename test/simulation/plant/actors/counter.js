'use strict';
// A meter's pulse output, and the node that counts it.
const assert = require('node:assert/strict');

const PIN = 2;
const PULSE_MS = 8;
const STALL_MS = 25;

module.exports = {
  on: 'chip',
  chance: 0.3,
  join(plant) {
    const { red, chip, host } = plant;
    const id = plant.add('gpio-in', { chip: 'chip', pin: PIN, mode: 'count', debounceMs: 0, reportMs: 100 });
    const pulses = [];
    let [freeAt, lastRead] = [0];
    chip.gpio(PIN, 0);
    return {
      weight: 2,
      act() {
        if (plant.calm) return void (lastRead = red.inject(id, {}));
        const at = Math.max(plant.now + 1, freeAt);
        freeAt = at + 2 * PULSE_MS;
        pulses.push(at);
        host.clock.at(at, () => chip.gpio(PIN, 1));
        host.clock.at(at + PULSE_MS, () => chip.gpio(PIN, 0));
      },
      busy: () => plant.now < freeAt,

      values() {
        const sent = (history) => history.filter((it) => it.id === id && it.kind === 'send');
        for (const { value, at } of sent(red.history)) {
          const given = pulses.filter((pulse) => pulse <= at).length;
          assert(value.payload.count <= given, `${id} had counted ${value.payload.count} of ${given} pulses.`);
        }
        // With no gap reported, it has all the pulses since it first worked.
        const { history = [] } = plant.livesOf(id).at(-1) ?? {};
        if (!lastRead?.output || [lastRead.output, ...sent(history).map(({ value }) => value)].some(({ gap }) => gap))
          return;
        const since = history.find(({ kind, value }) => kind === 'status' && value.fill === 'green')?.at ?? Infinity;
        // The chip keeps only that a pin has changed, so a service that is not run for longer than a pulse may miss one.
        const isStalled = (pulse) =>
          plant.upsets.some(({ kind, at }) => kind === 'stall' && Math.abs(pulse - at) < STALL_MS + PULSE_MS);
        const [due, { count }] = [pulses.filter((at) => at > since && !isStalled(at)).length, lastRead.output.payload];
        assert(count >= due, `${id} has counted ${count} of ${due} pulses, and reported no gap.`);
      },
    };
  },
};
