'use strict';
const fs = require('node:fs');
const path = require('node:path');

/** A fresh copy of every example, by its name without the number. */
function loadExamples(folder = path.join(__dirname, '../../examples')) {
  const read = (file) => JSON.parse(fs.readFileSync(path.join(folder, file), 'utf8'));
  return Object.fromEntries(fs.readdirSync(folder).map((file) => [file.replace(/^\d+ - |\.json$/g, ''), read(file)]));
}

/** Moves the nodes of a type to a port that the test owns. */
function withPort(flows, type, property, port) {
  return flows.map((node) => (node.type === type ? { ...node, [property]: port } : node));
}

/** Moves the links of tty nodes, and the commands that name them, to paths that this process owns. */
function withOwnLinks(flows) {
  return JSON.parse(JSON.stringify(flows).replaceAll('/tmp/ttyMAX', `/tmp/max3109-${process.pid}-tty`));
}

/**
 * In these examples Node-RED itself plays the device, passes its replies on, or feeds a watchdog. While some twenty services start beside
 * it, it can stand still for longer than their time-outs. So here they wait as long as the test does.
 */
function withPatience(flows, ms) {
  const waits = {
    'max3109-at-modem-uart0': { responseMs: ms },
    'max3109-optical-meter-tick': { props: [{ p: 'payload' }, { p: 'timeout', v: String(ms), vt: 'num' }] },
    'max3109-two-masters-gateway': { withinMs: ms },
    'max3109-two-masters-logger': { timeoutMs: ms },
    'max3109-gpio-relay': { watchdogMs: ms },
    'max3109-dashboard-quiet': { duration: String(ms / 1000) },
    'max3109-dashboard-gps-quiet': { duration: String(ms / 1000) },
  };
  // A device node rightly warns of the polls that such a standstill costs it.
  const slowed = ({ type, pollMs }) => type === 'max3109-device' && { pollMs: Math.max(pollMs, ms / 8) };
  return flows.map((node) => ({ ...node, ...slowed(node), ...waits[node.id] }));
}

/** Adds a debug node `ID.in` that gets all that the node `ID` does. */
function tapInput(flows, id) {
  const tap = { id: `${id}.in`, type: 'debug', z: flows.find((node) => node.id === id).z, x: 0, y: 0, wires: [] };
  const tapped = (wires) => wires.map((targets) => (targets.includes(id) ? [...targets, tap.id] : targets));
  return [...flows.map((node) => (node.wires ? { ...node, wires: tapped(node.wires) } : node)), tap];
}

module.exports = { loadExamples, withOwnLinks, withPatience, withPort, tapInput };
