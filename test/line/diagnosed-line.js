'use strict';
// A port whose troubles can be read, in virtual time.
const { World } = require('../simulation/world');

const hexOf = (text) => Buffer.from(text, 'latin1').toString('hex');

function line(uart = {}, options = {}) {
  const world = new World({ bus: { kind: 'spi' }, ...options });
  const port = world.openPort(uart);
  world.run(50);
  const posted = () => world.notices.flatMap(([, { type, troubles }]) => (type === 'troubles' ? [troubles] : []));
  const troubles = () => posted().at(-1) ?? [];
  return {
    world,
    port,
    troubles,
    /** Each status that it has had. */
    ever: () => [...new Set(posted().flatMap((each) => each.map(({ text }) => text)))],
    /** Lets beats pass, with the far end sending `tokens(beat)` before each. Gives the statuses at the end. */
    after(seconds, tokens) {
      for (let beat = 0; beat < 2 * seconds; beat++) {
        if (tokens?.(beat)) world.chip.send(0, tokens(beat));
        world.run(500);
        world.service.postReports();
      }
      return troubles().map(({ text }) => text);
    },
  };
}

module.exports = { line, hexOf };
