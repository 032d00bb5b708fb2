'use strict';
// A stop command behind a queue of reads, and a command that must leave soon or never.
const assert = require('node:assert/strict');
const { Devices, LIVE, outcomeOf, TIMEOUT_MS } = require('../devices');

const [REGISTER, BACKGROUND] = [4, 500];
/** From the start of a request's turn until its first bit: the gap, and at most a line of text before that. */
const START_MS = 25;

module.exports = {
  on: 'ours',
  chance: 0.4,
  join(plant, line) {
    const { red, random } = plant;
    const devices = Devices.on(plant, line);
    const [reader, writer] = [0, 1].map(() => plant.add('modbus', { port: line.port, timeoutMs: TIMEOUT_MS }));
    const commands = [];
    const frameOf = ({ value }) =>
      devices.frames.find(
        ({ pdu }) => pdu[0] === 6 && pdu.readUInt16BE(1) === REGISTER && pdu.readUInt16BE(3) === value,
      );
    const isBackground = ({ pdu }) => pdu[0] === 4 && pdu.readUInt16BE(1) === BACKGROUND;

    return {
      async act() {
        for (let n = random.between(2, 5); n > 0; n--) {
          const priority = random.pick('normal', 'low');
          red.inject(reader, { payload: { unitid: random.pick(...LIVE), fc: 4, address: BACKGROUND, priority } });
        }
        await plant.host.run(random.pick(0, 4, 8));
        const [unit, value] = [random.pick(...LIVE), plant.serial()];
        const urgency = random.chance(0.6) ? { priority: 'high' } : { expiresMs: random.between(5, 60) };
        const input = red.inject(writer, { payload: { unitid: unit, fc: 6, address: REGISTER, value, ...urgency } });
        if (!input) return;
        commands.push({ value, input, ...urgency });
        devices.askedToWrite({ unit, address: REGISTER, value, outcome: () => outcomeOf(input) });
      },

      values() {
        for (const command of commands) {
          const { input, priority, expiresMs } = command;
          const sentAt = frameOf(command)?.from;
          if (sentAt === undefined) continue;
          const what = `the write of ${input.at.toFixed(0)} ms to ${writer}`;
          if (priority) {
            // It was asked for the line as an earlier control message leaves it, so it must follow that.
            const isChange = ({ msg, at, endedAt }) => msg.payload?.stopBits && at <= input.at && endedAt > input.at;
            if (red.inputs.some(isChange)) continue;
            const before = devices.frames.filter((it) => isBackground(it) && it.from > input.at && it.from < sentAt);
            assert(before.length <= 1, `${before.length} reads went before ${what}, which was urgent.`);
          } else if (!plant.upsets.some(({ kind, at }) => kind === 'stall' && at >= input.at && at <= sentAt)) {
            assert(
              sentAt <= input.at + expiresMs + START_MS,
              `${what} left at ${sentAt.toFixed(0)}, though it expired after ${expiresMs} ms.`,
            );
          }
        }
      },
    };
  },
};
