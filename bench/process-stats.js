'use strict';
const fs = require('node:fs');

/** Processor time of all of a process's threads. */
function cpuMs(pid) {
  const nanoseconds = (thread) =>
    Number(fs.readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8').split(' ')[0]);
  return fs.readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + nanoseconds(thread), 0) / 1e6;
}

function residentMb(pid) {
  return (Number(/VmRSS:\s+(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) / 1e6;
}

const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

module.exports = { cpuMs, residentMb, median };
