'use strict';
// A gateway in `serial` mode, which serves the other master from the devices of the other UART.
const assert = require('node:assert/strict');
const { Devices, LIVE, TIMEOUT_MS } = require('../devices');
const { words, wordsIn } = require('../line');
const { OtherMaster, WITHIN_MS } = require('../other-master');

/** Its own, since nobody can say whether a write from the wire was asked before one from the flow. */
const REGISTER = 5;

module.exports = {
  on: 'theirs',
  chance: 0.7,
  join(plant, from) {
    const line = plant.lines.find(({ master }) => master === 'ours');
    if (!line) return undefined;
    const { pick } = plant.random;
    const [master, devices] = [OtherMaster.on(plant, from), Devices.on(plant, line)];
    const settings = { mode: 'serial', port: line.port, from: from.port, units: '1-3' };
    const id = plant.add('gateway', { ...settings, timeoutMs: TIMEOUT_MS, withinMs: WITHIN_MS });
    const requests = [];
    const succeeded = ({ pdu, reply }) => reply?.[0] === pdu[0];

    function sent(request) {
      const { unit, pdu } = request;
      const outcome = () => (succeeded(request) ? 'done' : 'unknown');
      if (pdu[0] === 6) return devices.askedToWrite({ unit, address: REGISTER, value: pdu.readUInt16BE(3), outcome });
      const got = devices.askedToRead(`the master behind ${id}`, unit, pdu[0], REGISTER);
      plant.finally(() => succeeded(request) && got(wordsIn(request.reply.subarray(2)), request.endAt));
    }

    return {
      weight: 3,
      act() {
        const fc = pick(3, 4, 6);
        const unit = plant.calm ? LIVE[0] : devices.pickUnit();
        requests.push(master.ask(unit, [fc, ...words(REGISTER, fc === 6 ? plant.serial() : 1)], sent));
      },
      green() {
        for (const request of requests) {
          const { from, endAt } = request;
          const logged = plant.red.history.some((it) => it.id === id && it.kind === 'debug' && it.at >= from);
          if (logged && (plant.restarted(id, from, endAt) || plant.deploying(endAt))) continue;
          assert(
            succeeded(request) || !plant.stayedGreen(id, from, endAt),
            `${id} did not serve the request of ${from.toFixed(0)} ms.`,
          );
        }
      },
    };
  },
};
