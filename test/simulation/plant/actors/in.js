'use strict';
const { assertStream } = require('../stream');

/** Bytes that had arrived may still be on their way to a node that is deleted. */
const UNDER_WAY_MS = 30;

module.exports = {
  on: 'any',
  chance: 0.7,
  join(plant, line) {
    const id = plant.add('in', { port: line.port });
    if (line.master === 'theirs') plant.edit(line.port, { split: 'none' });
    return {
      bytes() {
        for (const { history, endAt } of plant.livesOf(id)) {
          const fromAt = history.find(({ kind, value }) => kind === 'status' && value.fill === 'green')?.at ?? Infinity;
          const got = history
            .filter(({ kind }) => kind === 'send')
            .map(({ value: { payload, errors = [] } }) => ({
              bytes: payload,
              doubled: errors.includes('doubled'),
              marked: errors.some((error) => error !== 'doubled'),
            }));
          // A gap is reported with the next message, so the last must have come after the last fault.
          const lastAt = history.findLast(({ kind }) => kind === 'send')?.at ?? 0;
          // A message that a deploy has held is older than it seems. The node then shows that its port is down.
          const isDown = history.some(
            ({ kind, value, at }) => kind === 'status' && value.text === 'starting' && at === lastAt,
          );
          const heldSince = isDown ? history.findLast(({ kind, at }) => kind === 'stop' && at < lastAt)?.at : undefined;
          const upsetAt = plant.upsets.find(({ at }) => at > (heldSince ?? lastAt) - UNDER_WAY_MS)?.at ?? Infinity;
          const toAt = Math.min(endAt, upsetAt, plant.endedAt + UNDER_WAY_MS) - UNDER_WAY_MS;
          const isReply = ({ modbus }) => modbus && line.master === 'ours';
          assertStream(id, line, got, (saying) => !isReply(saying) && saying.from > fromAt && saying.to < toAt);
        }
      },
    };
  },
};
