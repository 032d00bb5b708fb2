'use strict';
// A device node: it polls live and dead units, and takes a slider's values and commands, by name and over MQTT.
const assert = require('node:assert/strict');
const { DEAD, Devices, LIVE, outcomeOf, TIMEOUT_MS } = require('../devices');

const ADDRESSES = { speed: 0, command: 1 };
const FIELDS = [
  { name: 'speed', address: ADDRESSES.speed, unit: 'rpm', writable: true },
  { name: 'command', address: ADDRESSES.command, writable: true },
  { name: 'meter', table: 'input', address: 50, pollMs: 800 },
];

module.exports = {
  on: 'ours',
  chance: 0.4,
  join(plant, line) {
    const { pick, chance, between } = plant.random;
    const { red } = plant;
    const devices = Devices.on(plant, line);
    const units = chance(0.3) ? [...LIVE, DEAD] : LIVE;
    const map = plant.configure('map', { fields: FIELDS });
    const settings = { units: units.join(), pollMs: 400, timeoutMs: TIMEOUT_MS, offlineAfter: pick(1, 2) };
    const id = plant.add('device', { port: line.port, map, mqttPrefix: line.port, ...settings });
    const outputOf = (history, n) =>
      history.flatMap(({ kind, at, value }) => (kind === 'send' && value[n] ? { at, ...value[n] } : []));
    const own = () => red.history.filter((event) => event.id === id);
    const held = new Map(units.map((unit) => [unit, devices.askedToRead(id, unit, 3, 0)]));
    const calmWrites = [];

    function write(unit, name) {
      const value = plant.serial();
      const byMqtt = { topic: `${line.port}/${unit}/set/${name}`, payload: String(value) };
      const input = red.inject(id, pick(byMqtt, { topic: unit, payload: { [name]: value } }));
      if (!input) return;
      devices.askedToWrite({ unit, address: ADDRESSES[name], value, outcome: () => outcomeOf(input) });
      if (plant.calm) calmWrites.push({ input, unit, name, value });
    }

    plant.finally(() => {
      for (const { at, topic, payload } of outputOf(own(), 0)) {
        const [unit, { speed, command, meter }] = [Number(topic), payload];
        const values = [speed ?? undefined, command ?? undefined];
        if (values.some((value) => value !== undefined)) held.get(unit)(values, at);
        if (typeof meter === 'number') devices.assertInputs(id, unit, 50, [meter]);
      }
    });

    return {
      weight: 2,
      act() {
        const unit = plant.calm ? pick(...LIVE) : pick(...units);
        for (let n = plant.calm ? 1 : between(1, 4); n > 0; n--) write(unit, pick('speed', 'speed', 'command'));
      },

      values() {
        for (const { history } of plant.livesOf(id)) {
          const last = new Map();
          for (const { at, topic, payload } of outputOf(history, 1)) {
            assert(Number(topic) !== DEAD || payload === 'offline', `${id} has the dead unit online.`);
            // A change of the chip or the line starts the node afresh.
            const isAfresh = plant.upsets.some(({ kind, at: then }) => kind === 'line' && then <= at);
            assert(isAfresh || last.get(topic) !== payload, `${id} said twice that unit ${topic} is ${payload}.`);
            last.set(topic, payload);
          }
        }
      },

      green() {
        for (const { input, unit, name, value } of calmWrites) {
          assert.ifError(input.ends[0]);
          if (!plant.stayedGreen(id, input.at, input.endedAt)) continue;
          const isReadBack = ({ at, topic, payload }) =>
            at <= input.endedAt && topic === `${line.port}/${unit}/state` && payload[name] === value;
          assert(
            outputOf(own(), 2).some(isReadBack),
            `${id} has not published ${value}, which it wrote to unit ${unit}.`,
          );
        }
      },
    };
  },
};
