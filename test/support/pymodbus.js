'use strict';
// pymodbus as the far end of a line. Needs Debian's python3-pymodbus and python3-serial-asyncio.
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { promisify } = require('node:util');

const PYTHON = '/usr/bin/python3';
const PEER = path.join(__dirname, 'pymodbus-peer.py');

/** What `askAsMaster` gives for a unit 1 whose input register i holds 1000 + i, and whose first two inputs are 1 and 0. */
const MASTER_SAYS = ['bits 0111 10', 'registers 7 8 23 7 7', 'inputs 1000 1124', 'Illegal data address'];

/** Serves unit 1 with 300 places in each table, until `stop`. `framing` is `rtu` or `ascii`. */
async function startSlave(framing, device, baud) {
  const slave = spawn(PYTHON, [PEER, 'slave', framing, device, baud], { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(slave, 'exit');
  const started = await Promise.race([once(slave.stdout, 'data'), exited.then(() => undefined)]);
  if (!started) throw new Error(`pymodbus did not start on ${device}.`);
  return { stop: () => (slave.kill(), exited) };
}

/** Makes 11 requests with every function code, and `rounds` more reads. Gives the lines that it printed. */
async function askAsMaster(framing, device, baud, rounds = 0) {
  const { stdout } = await promisify(execFile)(PYTHON, [PEER, 'master', framing, device, baud, rounds]);
  return stdout.trim().split('\n');
}

module.exports = { MASTER_SAYS, askAsMaster, startSlave };
