'use strict';
// Runs Node-RED's own command, with taps that report to the parent process.
const path = require('node:path');

const home = process.env.NODE_RED_PACKAGE;
const RED = require(home);

const tell = (...news) => process.connected && process.send(news, () => undefined);
// Messages may hold functions or sockets, which cannot cross to the parent.
function plain(value) {
  try {
    return structuredClone(value) && value;
  } catch {
    return JSON.parse(JSON.stringify({ payload: value.payload, topic: value.topic }));
  }
}

if (!process.env.NODE_RED_UNTAPPED) {
  RED.hooks.add('onReceive.tests', ({ msg, destination: { id, node } }) => {
    if (node.type === 'debug') tell('message', id, plain(msg), process.hrtime.bigint());
  });
}
RED.events.on('node-status', ({ id, status }) => tell('status', id, status));
RED.events.on('flows:started', () => tell('started'));
RED.events.on('flows:starting', () => tell('starting', process.hrtime.bigint()));

// During a deploy a chip has no node.
const lastChips = new Map();
function chipOf(id) {
  // Where the UARTs are serial ports, the first of them stands for the chip.
  const port = RED.nodes.getNode('uart0')?.shared.current;
  const serial = port?.chip.bus.path && port.chip;
  lastChips.set(id, serial ?? RED.nodes.getNode(id)?.shared.current ?? lastChips.get(id));
  return lastChips.get(id);
}
const requests = {
  inject(id, messages) {
    for (const msg of messages) RED.nodes.getNode(id).receive(msg);
  },
  stall: (ms) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms),
  simulate: (id, verb, values) => chipOf(id).simulate(verb, ...values),
  report: (id) => chipOf(id).report(),
  servicePid: (id) => chipOf(id).service.pid,
  usage() {
    globalThis.gc?.();
    return { ...process.memoryUsage(), resources: process.getActiveResourcesInfo() };
  },
};
process.on('message', async ([id, name, ...values]) => {
  try {
    tell('answer', id, undefined, await requests[name](...values));
  } catch (error) {
    tell('answer', id, error.message);
  }
});
process.on('disconnect', () => process.exit());

require(path.join(home, 'red.js'));
