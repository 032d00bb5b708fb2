'use strict';
// What else the host does during a measurement.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const koffi = require('koffi');
const { SCHED_SETATTR } = require('../dist/src/bus/linux/libc');

/** Nodes that keep Node-RED busy for 40 ms in every 50. */
const BUSY_NODES = [
  { id: 'load', type: 'tab' },
  { id: 'beat', z: 'load', x: 0, y: 0, type: 'inject', repeat: '0.05', props: [], wires: [['burn']] },
  {
    id: 'burn',
    z: 'load',
    x: 0,
    y: 0,
    type: 'function',
    func: 'for (const end = Date.now() + 40; Date.now() < end; );',
  },
];

/** Does `work` beside `count` processes that spin, each in a session of its own. They end with this one. */
async function besideSpinners(count, work) {
  const spin = ['--pdeathsig', 'KILL', 'sh', '-c', 'while :; do :; done'];
  const spinners = Array.from({ length: count }, () => spawn('setpriv', spin, { stdio: 'ignore', detached: true }));
  try {
    return await work();
  } finally {
    await Promise.all(spinners.map((spinner) => spinner.kill() && once(spinner, 'exit')));
  }
}

/** Gives a process the scheduler's usual slice again, which is all that it gets from a kernel before 6.12. */
function takeSliceFrom(pid) {
  const attributes = Buffer.alloc(48); // struct sched_attr
  attributes.writeUInt32LE(attributes.length, 0);
  attributes.writeUInt32LE(1, 8); // Only a privileged process may clear SCHED_FLAG_RESET_ON_FORK.
  const syscall = koffi.load(null).func('long syscall(long, int, void *, int)');
  if (syscall(SCHED_SETATTR[process.arch], pid, attributes, 0)) throw new Error(`sched_setattr: ${koffi.errno()}`);
}

module.exports = { BUSY_NODES, besideSpinners, takeSliceFrom };
