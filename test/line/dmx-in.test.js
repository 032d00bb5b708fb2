'use strict';
// At DMX's rate only the words around a break are read with their flags. No break or error may slip through the rest.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { PRESETS } = require('../../dist/src/line/settings/presets');
const { textLine } = require('./text-line');

const slotsOf = (length) => Array.from({ length }, (_, i) => (i % 4 === 2 ? 'ff' : '00'));
const textOf = (length) => Buffer.from(slotsOf(length).join(''), 'hex').toString('latin1');

/** Each packet has `length` slots, of which the one at `badAt` may have a framing error. */
function receive(packets, alt) {
  const line = textLine(PRESETS.dmxIn, { alt });
  const before = line.world.chip.state().bus.frames;
  const tokens = packets.flatMap(({ length, badAt, gapUs }) => [
    `gap=${gapUs} break`,
    ...slotsOf(length).map((slot, i) => (i === badAt % length ? `f=${slot}` : slot)),
  ]);
  line.say([[...tokens, 'break'].join(' ')]);
  return { heard: line.heard(), accesses: line.world.chip.state().bus.frames - before };
}

for (const alt of [false, true]) {
  describe(`DMX in, on a chip that signals an error ${alt ? 'as it arrives' : 'as it is read'}`, () => {
    const packet = { length: fc.integer({ min: 1, max: 513 }), gapUs: fc.oneof(fc.constant(0), fc.nat(3000)) };
    const check = (fields, judge) =>
      fc.assert(
        fc.property(fc.array(fc.record(fields), { minLength: 1, maxLength: 6 }), (packets) =>
          judge(packets, receive(packets, alt).heard),
        ),
        { seed: 35, numRuns: 25 },
      );

    it('gives each sound packet whole and unmarked', () =>
      check(packet, (packets, heard) =>
        assert.deepEqual(
          heard,
          packets.map(({ length }) => textOf(length)),
        ),
      ));

    it('marks each packet that holds a bad word', () =>
      check({ ...packet, badAt: fc.option(fc.nat(512), { nil: undefined }) }, (packets, heard) => {
        assert.equal(heard.length, packets.length);
        packets.forEach(({ length, badAt }, i) => {
          assert.equal(heard[i].split(' ')[0], textOf(length));
          if (badAt !== undefined) assert.match(heard[i], / (framing|line)/);
        });
      }));

    it('takes less than one bus access a slot, where reading all of them singly takes two', () => {
      const { accesses } = receive(Array(6).fill({ length: 513, gapUs: 0 }), alt);
      assert.ok(accesses < 6 * 513, `${accesses} accesses`);
    });
  });
}
