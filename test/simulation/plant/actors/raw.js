'use strict';
// A gateway in raw or RFC 2217 mode, with one client at a time. On another master's line it is read-only.
const { byteClient, showsOutage } = require('../byte-client');
const { comPort, splitTelnet } = require('../../../support/telnet');

/** A client that sets the line as it is, as pyserial does at each change of its time-out. That must disturb nobody. */
function connectRemote(plant, { baud }, tcpPort, onData) {
  const socket = plant.network.connect(tcpPort, (bytes) => {
    const { data } = splitTelnet(bytes);
    if (data.length) onData(data);
  });
  const settings = Buffer.concat([
    comPort(1, 0, baud >> 16, (baud >> 8) & 0xff, baud & 0xff),
    comPort(5, 1),
    comPort(5, 11),
  ]);
  const write = socket?.write;
  return socket && Object.assign(socket, { write: (text) => write(Buffer.concat([settings, Buffer.from(text)])) });
}

module.exports = {
  on: 'any',
  chance: 0.4,
  join(plant, line) {
    const readOnly = line.master === 'theirs' || plant.random.chance(0.3);
    const tcpPort = 1000 + plant.serial();
    const mode = tcpPort % 2 ? 'raw' : 'rfc2217';
    const id = plant.add('gateway', { port: line.port, mode, tcpPort, readOnly, timeoutMs: 20 });
    return byteClient(plant, line, id, {
      readOnly,
      connect: (onData) =>
        mode === 'raw' ? plant.network.connect(tcpPort, onData) : connectRemote(plant, line, tcpPort, onData),
      // TCP cannot mark a byte, so the gateway counts and logs each gap.
      reportsGap: (event) => event.kind === 'debug' || showsOutage(event),
    });
  },
};
