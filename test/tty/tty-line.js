'use strict';
// A real pseudo-terminal on a line in virtual time. The test is the program that opens it.
const { useLink } = require('../support/tty');
const { rtuLine } = require('../modbus/master/rtu-line');

/** As `useLink`, with a maker of lines. */
exports.useTtyLines = function useTtyLines() {
  const rig = useLink();
  rig.line = (uart = {}, rules = [], settings = {}) => {
    const line = rtuLine({ rs485: false, ...uart }, rules, { wiring: uart.rs485 ? 'rs485' : 'open' });
    const { world, port } = line;
    const noticed = (wanted) => world.notices.flatMap(([, notice]) => (notice.type === wanted ? notice : []));
    rig.undo.push(() => world.service.abandon());
    world.tell(port, 'openRole', 1, require.resolve('../../dist/src/tty/service'), {
      path: rig.link,
      group: '',
      timeoutMs: 200,
      ...settings,
    });
    world.run(1);
    return {
      ...line,
      events: () => noticed('role').map(({ event }) => event),
      status: () => noticed('role-status').at(-1).status,
      uart: () => world.chip.state().ports[0],
      wire: () => Buffer.from(world.chip.log().flatMap(({ kind, value }) => (kind === 'T' ? value : []))),
    };
  };

  return rig;
};
