'use strict';
// A request node, and a device that answers `ASK7` with `=7`, at times with another line straight behind it.
const assert = require('node:assert/strict');

module.exports = {
  on: 'ours',
  chance: 0.4,
  join(plant, line) {
    const { red, random } = plant;
    const id = plant.add('request', { port: line.port });
    const inputs = [];
    const replyOf = ({ output }) => output?.payload?.toString('latin1') ?? '';
    // Whichever line comes first after a request is its reply.
    line.wasReply = (text) => inputs.some((input) => replyOf(input).includes(text.slice(0, 3)));
    line.onText((text) => {
      const [, number] = /ASK(\d+)\n$/.exec(text) ?? [];
      if (!number || (plant.rough && !plant.calm && random.chance(0.15))) return;
      const lines = [`=${number}\n`, ...(!plant.halfDuplex && random.chance(0.3) ? [`$${plant.serial()}\n`] : [])];
      line.after(random.between(1, 6), () => {
        for (const said of lines) line.say(Buffer.from(said), { taken: () => line.wasReply(said) });
      });
    });
    return {
      act() {
        for (let n = plant.calm ? 1 : random.between(1, 3); n > 0; n--) {
          const input = red.inject(id, { payload: `ASK${plant.serial()}\n` });
          if (input) inputs.push(Object.assign(input, { calm: plant.calm }));
        }
      },

      green() {
        for (const input of inputs) {
          const { msg, output, ends, at, endedAt, calm } = input;
          const times = line.sent.split(msg.payload).length - 1;
          assert(
            ends[0] ? times <= 1 && !calm : times === 1,
            `${msg.payload.trim()} left ${times} times, and ended with ${ends[0]}.`,
          );
          if (calm)
            assert(
              replyOf(input).endsWith(`=${msg.payload.slice(3)}`),
              `${msg.payload.trim()} got ${JSON.stringify(replyOf(input))}.`,
            );
          if (output?.status === 'ERR_TIMEOUT')
            assert(!plant.stayedGreen(id, at, endedAt) || plant.restarted(id, at, endedAt), `${id} timed out.`);
        }
      },
    };
  },
};
