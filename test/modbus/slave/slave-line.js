'use strict';
// A line in virtual time whose far end is the master.
const { framesOn } = require('../../support/rtu');
const { World } = require('../../simulation/world');

const FILES = {
  slave: require.resolve('../../../dist/src/modbus/slave/service'),
  relay: require.resolve('../../../dist/src/modbus/gateway/relay-service'),
  listen: require.resolve('../../../dist/src/modbus/listener/service'),
  probe: require.resolve('../../../dist/src/modbus/scan/service'),
};

function slaveLine(uart = {}, options = {}) {
  const world = new World({ wiring: 'rs485', bus: { kind: 'spi' }, ...options });
  const { baud = 19200 } = uart;
  const port = world.openPort({ rs485: true, baud, ...uart });
  world.run(50);
  const frames = () => framesOn(world.chip.log(), baud);
  const sent = () => frames().flatMap(({ kind, hex }) => (kind === 'T' ? hex : []));
  const noticed = (wanted) => world.notices.flatMap(([, notice]) => (notice.type === wanted ? notice : []));
  let roles = 0;
  return {
    world,
    port,
    frames,
    sent,
    open: (kind, settings, state) => world.call(port, 'openRole', ++roles, FILES[kind], settings, state),
    call: (request, role = 1) => world.call(port, 'callRole', role, request),
    events: (id = 1) => noticed('role').flatMap(({ role, event }) => (role === id ? event : [])),
    status: () => noticed('role-status').at(-1)?.status,
    collisions: () => world.chip.state().ports[0].collisions,

    /** The far end sends. Gives the frames that the chip sent in the time that followed. */
    ask(tokens, ms = 40) {
      const before = sent().length;
      world.chip.send(0, tokens);
      world.run(ms);
      return sent().slice(before);
    },
  };
}

module.exports = { slaveLine };
