'use strict';
const assert = require('node:assert/strict');
const { CHIP, World } = require('../simulation/world');

describe('5,000 waiting messages that are discarded', () => {
  const closePort = (world, port) => world.call(port, 'closePort');
  const flush = (world, port) => world.call(port, 'control', { flush: true });

  function start() {
    const world = new World({ bus: { kind: 'spi' }, record: false });
    const port = world.openPort({ baud: 1200 });
    world.run(100);
    const writes = Array.from({ length: 5000 }, (_, i) => {
      // The service steps between batches of commands.
      if (i % 32 === 0) world.service.step();
      return world.call(port, 'write', { bytes: Buffer.alloc(8) });
    });
    world.run(50);
    return { world, port, writes, failed: () => writes.filter(({ answers }) => answers[0]?.error).length };
  }

  for (const [name, discard] of Object.entries({ 'a flush': flush, 'closing the port': closePort })) {
    it(`by ${name} end once each, and in steps that leave time for the other UART`, () => {
      const { world, port, writes, failed } = start();
      discard(world, port);
      const counts = [0, failed()];
      const step = world.service.step.bind(world.service);
      world.service.step = () => (step(), counts.push(failed()));
      world.run(2100, () => writes.at(-1).answers.length);
      assert.ok(writes.every(({ answers }) => answers.length === 1));
      assert.ok(failed() > 4900);
      assert.ok(counts.every((count, i) => !i || count - counts[i - 1] < 1100));
    });
  }

  it('have all ended once their chip is closed', () => {
    const { world, port, writes } = start();
    flush(world, port);
    world.call(CHIP, 'closeChip', true);
    assert.ok(writes.every(({ answers }) => answers.length === 1));
  });
});
