'use strict';
// A gateway's route to a slave node without a UART, and a client that reads what the flow gives it.
const assert = require('node:assert/strict');
const { words } = require('../line');

const UNIT = 100;

module.exports = {
  on: 'ours',
  chance: 0.2,
  join(plant, line) {
    const { red, random } = plant;
    const tcpPort = 1000 + plant.serial();
    const slave = plant.add('slave', {});
    const gateway = plant.add('gateway', { port: line.port, tcpPort, routes: [{ from: UNIT, slave }] });
    plant.partners.set(slave, gateway).set(gateway, slave);
    const [given, reads] = [[], []];
    let socket;
    const waits = () => !!socket?.open && reads.at(-1)?.socket === socket && !reads.at(-1).reply;

    function give() {
      const value = plant.serial();
      const input = red.inject(slave, { payload: { address: 0, value } });
      if (input) given.push({ value, input });
    }
    function read() {
      if (!socket?.open)
        socket = plant.network.connect(tcpPort, (reply) => Object.assign(reads.at(-1), { reply, endAt: plant.now }));
      if (!socket || waits()) return;
      reads.push({ socket, at: plant.now, done: given.filter(({ input }) => input.ends.length && !input.ends[0]) });
      socket.write([...words(1, 0, 6), UNIT, 3, ...words(0, 1)]);
    }

    return {
      weight: 2,
      act: () => (plant.calm ? read : random.pick(give, read))(),
      busy: waits,

      values() {
        for (const { at, endAt, reply, done } of reads.filter(({ reply }) => reply?.[7] === 3)) {
          const bornAt = plant.livesOf(slave).findLast(({ history }) => history[0].at <= endAt).history[0].at;
          // Values only rise, so an older one is a smaller one.
          const least = done.findLast(({ input }) => input.at > bornAt)?.value ?? 0;
          const value = reply.readUInt16BE(9);
          const isKnown = value === 0 || given.some((it) => it.value === value);
          assert(isKnown && value >= least, `${slave} served ${value} at ${at.toFixed(0)} ms, after ${least}.`);
        }
      },
      green() {
        for (const { at, endAt, reply } of reads.filter(({ reply }) => reply && reply[7] !== 3)) {
          const excused = [gateway, slave].some((id) => plant.restarted(id, at, endAt));
          assert(excused || !plant.stayedGreen(gateway, at, endAt), `${gateway} gave exception ${reply[8]}.`);
        }
      },
    };
  },
};
