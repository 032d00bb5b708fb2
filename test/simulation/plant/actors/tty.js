'use strict';
// A tty node, and a program that keeps its port open.
const { byteClient, showsOutage } = require('../byte-client');
const { Terminals } = require('../terminals');

module.exports = {
  on: 'ours',
  chance: process.platform === 'linux' ? 0.3 : 0,
  join(plant, line) {
    const terminals = (plant.terminals ??= new Terminals(plant.host));
    const path = `/nonexistent/${line.port}`;
    const id = plant.add('tty', { port: line.port, path, timeoutMs: 20 });
    return byteClient(plant, line, id, {
      connect: (onData) => terminals.open(path, onData),
      reportsGap: showsOutage,
      reportsLoss: ({ kind, value }) => kind === 'send' && ['dropped', 'damaged'].includes(value.topic),
    });
  },
};
