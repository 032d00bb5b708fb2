'use strict';
const fs = require('node:fs');

/** Processor time of all of a process's threads. */
function cpuMs(pid) {
  const nanoseconds = (thread) =>
    Number(fs.readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8').split(' ')[0]);
  return fs.readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + nanoseconds(thread), 0) / 1e6;
}

/** Without shared memory, which is the board's own state mapped into every process on it. */
function residentMb(pid) {
  const status = fs.readFileSync(`/proc/${pid}/status`, 'utf8');
  const kib = (name) => Number(new RegExp(`${name}:\\s+(\\d+)`).exec(status)[1]);
  return ((kib('RssAnon') + kib('RssFile')) * 1024) / 1e6;
}

const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

module.exports = { cpuMs, residentMb, median };
