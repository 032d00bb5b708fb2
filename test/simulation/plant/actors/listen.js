'use strict';
const assert = require('node:assert/strict');
const { wordsIn } = require('../line');
const { OtherMaster } = require('../other-master');

module.exports = {
  on: 'theirs',
  chance: 0.6,
  join(plant, line) {
    const master = OtherMaster.on(plant, line);
    const id = plant.add('listen', { port: line.port, timeoutMs: 90 });
    const heard = () => plant.red.did(id, 'send').filter(({ modbus }) => !modbus.code);
    const matches = ({ modbus, payload }, { unit, pdu, reply }) =>
      modbus.unitid === unit &&
      modbus.fc === pdu[0] &&
      modbus.address === pdu.readUInt16BE(1) &&
      reply?.[0] === pdu[0] &&
      String(payload) === String(wordsIn(reply.subarray(pdu[0] === 6 ? 3 : 2)));

    return {
      values() {
        let next = 0;
        for (const msg of heard()) {
          next = master.requests.findIndex((request, at) => at >= next && matches(msg, request)) + 1;
          assert(next, `${id} gave ${msg.payload} for ${JSON.stringify(msg.modbus)}, which was not said, or not then.`);
        }
      },
      green() {
        for (const request of master.requests) {
          const { from, endAt, reply, pdu } = request;
          if (reply?.[0] !== pdu[0] || !plant.stayedGreen(id, from, endAt)) continue;
          assert(
            heard().some((msg) => matches(msg, request)),
            `${id} missed the transaction of ${from.toFixed(0)} ms.`,
          );
        }
      },
    };
  },
};
