'use strict';
const assert = require('node:assert/strict');
const { World } = require('../simulation/world');

describe('a port that closes with words in its FIFO', () => {
  it('gives the frames that they complete, and the rest as partial', () => {
    const world = new World({ bus: { kind: 'spi' } });
    const port = world.openPort({ baud: 9600 });
    const send = (text) => world.chip.send(0, Buffer.from(text).toString('hex'));
    world.run(100);
    send('ab');
    world.run(50);
    send('c\nde');
    // The fourth byte has arrived, but the driver has not yet seen the line fall quiet.
    world.run(4.5);
    assert.deepEqual(world.frames(port), []);
    world.call(port, 'closePort');
    world.run(50);
    assert.deepEqual(
      world.frames(port).map(({ bytes, partial }) => [String(bytes), Boolean(partial)]),
      [
        ['abc\n', false],
        ['de', true],
      ],
    );
  });
});
