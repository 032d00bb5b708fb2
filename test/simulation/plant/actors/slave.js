'use strict';
// A slave with a reading that the flow gives, and a set-point that its master writes.
const assert = require('node:assert/strict');
const { words, wordsIn } = require('../line');
const { OtherMaster, WITHIN_MS } = require('../other-master');

const UNIT = 5;
const FIELDS = [
  { name: 'reading', address: 0 },
  { name: 'limit', address: 1, writable: true },
];

module.exports = {
  on: 'theirs',
  chance: 0.7,
  join(plant, line) {
    const { red, random } = plant;
    const master = OtherMaster.on(plant, line);
    const map = random.chance(0.6) ? plant.configure('map', { fields: FIELDS }) : undefined;
    const id = plant.add('slave', { port: line.port, unitid: UNIT, map, withinMs: WITHIN_MS });
    const given = [];
    const asked = (fc) => master.requests.filter(({ unit, pdu }) => unit === UNIT && pdu[0] === fc);
    const confirmed = () => asked(6).filter(({ reply }) => reply?.[0] === 6);
    const valueOf = ({ pdu }) => pdu.readUInt16BE(3);
    const lifeAt = (at) => plant.livesOf(id).findLast(({ history }) => history[0].at <= at);
    /** A killed service takes along what it had not yet told the flow. */
    const killedAround = ({ to, endAt }) =>
      plant.upsets.some(({ kind, at }) => kind === 'kill' && at >= to && at <= endAt + 8);

    function give() {
      const value = plant.serial();
      const input = red.inject(id, { payload: map ? { reading: value } : { address: 0, value } });
      if (input) given.push({ value, input });
    }
    const read = () => master.ask(UNIT, [3, ...words(0, 2)]);
    const write = () => master.ask(UNIT, [6, ...words(1, plant.serial())]);

    /** `changes` are `{ value, from, sureAt }`: each may hold from `from` on, and must from `sureAt` on. */
    function assertHeld(request, value, changes) {
      const bornAt = lifeAt(request.to)?.history[0].at ?? 0;
      const last = changes.findLastIndex(({ from, sureAt }) => from >= bornAt && sureAt < request.from);
      const allowed = [
        ...(last < 0 ? [0] : []),
        ...changes.slice(Math.max(last, 0)).flatMap((it) => (it.from <= request.endAt ? it.value : [])),
      ];
      assert(
        allowed.includes(value),
        `${id} served ${value} at ${request.to.toFixed(0)} ms, in place of ${allowed.join(' or ')}.`,
      );
    }

    return {
      weight: 4,
      act: () => (plant.calm ? read : random.pick(give, read, write))(),

      values() {
        const readings = given.map(({ value, input }) => ({
          value,
          from: input.at,
          sureAt: input.ends[0] ? Infinity : input.endedAt,
        }));
        const limits = asked(6).map((it) => ({
          value: valueOf(it),
          from: it.to,
          sureAt: it.reply?.[0] === 6 && !killedAround(it) ? it.endAt : Infinity,
        }));
        for (const request of asked(3).filter(({ reply }) => reply?.[0] === 3)) {
          const [reading, limit] = wordsIn(request.reply.subarray(2));
          assertHeld(request, reading, readings);
          assertHeld(request, limit, limits);
        }
      },
      ends() {
        const told = red.did(id, 'send').map(({ payload }) => payload.limit ?? payload[0]);
        for (const request of confirmed()) {
          const times = told.filter((value) => value === valueOf(request)).length;
          const excused = killedAround(request) || lifeAt(request.to).endAt < request.endAt + 10;
          assert(
            times === 1 || (!times && excused),
            `${id} gave the write of ${request.to.toFixed(0)} ms to the flow ${times} times.`,
          );
        }
        assert(
          !master.unasked.length,
          `unit ${master.unasked[0]?.unit} answered out of turn at ${master.unasked[0]?.from.toFixed(0)} ms.`,
        );
      },
      green() {
        for (const { from, endAt, reply, pdu } of [...asked(3), ...asked(6)]) {
          // A node that a deploy has stopped cannot show a fault of the chip.
          const upset = plant.upsets.find(({ kind, at }) => kind !== 'stall' && at <= from && at > from - 50);
          if (upset && plant.restarted(id, upset.at, endAt)) continue;
          assert(
            reply?.[0] === pdu[0] || !plant.stayedGreen(id, from, endAt),
            `${id} did not serve the request of ${from.toFixed(0)} ms.`,
          );
        }
      },
    };
  },
};
