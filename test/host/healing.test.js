'use strict';
// How soon work resumes, in simulated time. What the flow sees of each fault is in test/flows/faults.
const assert = require('node:assert/strict');
const { World } = require('../simulation/world');

const stateOf = (world, port) =>
  world.notices.findLast(([from, { type }]) => from === port && type === 'port')?.[1].status;
const write = (world, port, text) => world.call(port, 'write', { bytes: Buffer.from(text) });
const sent = (world) => world.chip.log().filter(({ kind }) => kind === 'T');

for (const kind of ['spi', 'i2c']) {
  describe(`a chip on ${kind}`, () => {
    const FAULTS = {
      'a brown-out': [(chip) => chip.brownout(), () => undefined, 0],
      'a loss of power': [(chip) => chip.power('off'), (chip) => chip.power('on'), 12_000],
      'bus errors': [(chip) => chip.fail(1e9), (chip) => chip.fail(0), 12_000],
      'transfers that nobody acknowledges': [
        (chip) => chip.fail(1e9, 'EREMOTEIO'),
        (chip) => (chip.fail(0), chip.brownout()),
        1000,
      ],
      'a dead crystal': [(chip) => chip.crystal('dead'), (chip) => chip.crystal('ok'), 3000],
    };

    for (const [name, [cause, mend, lastsMs]] of Object.entries(FAULTS)) {
      it(`works again within 2 s of the end of ${name}`, () => {
        // Wherever in the cycle of retries it ends.
        for (let phaseMs = 0; phaseMs < 1500; phaseMs += 230) {
          const world = new World({ bus: { kind } });
          const port = world.openPort({ baud: 19200, parity: 'even' });
          world.run(200 + phaseMs);
          cause(world.chip);
          world.run(lastsMs && lastsMs + phaseMs);
          mend(world.chip);
          world.run(2000);
          assert.ok(world.notices.some(([, { status }]) => status?.state === 'fault'));
          const { answers } = write(world, port, 'B');
          world.run(10);
          const { baud, format } = world.chip.state().ports[0];
          assert.deepEqual([answers.length, answers[0].error, baud, format], [1, undefined, 19200, '8E1']);
        }
      });
    }

    it('tells a reset from a chip that has gone, though neither answers at first', () => {
      const codes = [(chip) => chip.brownout(), (chip) => chip.fail(1e9, 'EREMOTEIO')].map((cause) => {
        const world = new World({ bus: { kind } });
        const port = world.openPort({});
        world.run(200);
        cause(world.chip);
        const { answers } = write(world, port, 'A');
        world.run(10);
        return answers[0].error.code;
      });
      assert.deepEqual(codes, ['CHIP_RESET', 'NO_CHIP']);
    });

    it('sends what it was given at the start once its slow crystal is stable', () => {
      const world = new World({ bus: { kind }, crystalStartMs: 50 });
      const { answers } = write(world, world.openPort({}), 'A');
      world.run(2000);
      const [{ value, at }, ...more] = sent(world);
      assert.deepEqual([value, more, answers.length, answers[0].error], [0x41, [], 1, undefined]);
      assert.ok(at > 50);
    });

    it('fails it within 2 s if the crystal never is', () => {
      const world = new World({ bus: { kind } });
      world.chip.crystal('dead');
      const { answers } = write(world, world.openPort({}), 'A');
      world.run(2000);
      assert.match(answers[0].error.message, /clock does not run/);
      assert.deepEqual(sent(world), []);
    });

    it('comes up within 1 s of being allowed to open', () => {
      const world = new World({ bus: { kind }, chip: { retryMs: 200 } });
      world.chip.open('EACCES');
      const port = world.openPort({});
      world.run(2000);
      assert.equal(stateOf(world, port).error.code, 'NO_PERMISSION');
      world.chip.open('ok');
      world.run(1000);
      assert.equal(stateOf(world, port).state, 'ready');
    });
  });
}
