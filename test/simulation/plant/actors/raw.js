'use strict';
// A gateway in raw mode, with one client at a time. On another master's line it is read-only.
const { byteClient, showsOutage } = require('../byte-client');

module.exports = {
  on: 'any',
  chance: 0.4,
  join(plant, line) {
    const readOnly = line.master === 'theirs' || plant.random.chance(0.3);
    const tcpPort = 1000 + plant.serial();
    const id = plant.add('gateway', { port: line.port, mode: 'raw', tcpPort, readOnly, timeoutMs: 20 });
    return byteClient(plant, line, id, {
      readOnly,
      connect: (onData) => plant.network.connect(tcpPort, onData),
      // TCP cannot mark a byte, so the gateway counts and logs each gap.
      reportsGap: (event) => event.kind === 'debug' || showsOutage(event),
    });
  },
};
