'use strict';
// What a queue costs the service at a usual size and at ten times that. On the simulator, whose own work is included.
const { orThrow } = require('../dist/src/common');
const { parseBus, parseChip } = require('../dist/src/host/settings');
const { parseUart } = require('../dist/src/line/settings');
const { Chip } = require('../dist/src/host');
const { cpuMs, residentMb } = require('./process-stats');

const times = (count, start) => Promise.all(Array.from({ length: count }, start));
const WORK = [
  {
    what: 'writes of 3 bytes',
    usual: 6000,
    run: (claim, count) => times(count, () => claim.write({ payload: 'ab\n' })),
  },
  { what: 'writes of 64 KiB', usual: 12, run: (claim, count) => times(count, () => claim.send(Buffer.alloc(65_536))) },
  { what: 'requests', usual: 1000, run: (claim, count) => times(count, () => claim.request({ payload: 'ab\n' })) },
];

async function cost(run, count) {
  const chip = new Chip(orThrow(parseBus({ kind: 'simulator', wiring: 'loopback' })), orThrow(parseChip({})));
  const port = chip.openPort(orThrow(parseUart({ baud: 2_764_800, maxQueue: 100_000 })));
  await port.ready();
  const { pid } = chip.service;
  const before = { cpu: cpuMs(pid), mb: residentMb(pid), at: performance.now() };
  let peakMb = before.mb;
  const watch = setInterval(() => (peakMb = Math.max(peakMb, residentMb(pid))), 20);
  await run(port.claim('port'), count);
  clearInterval(watch);
  const [seconds, cpuSeconds] = [performance.now() - before.at, cpuMs(pid) - before.cpu].map((ms) =>
    (ms / 1000).toFixed(1),
  );
  await chip.close();
  return `${seconds} s, ${cpuSeconds} s of processor, ${Math.round(peakMb - before.mb)} MB more`;
}

async function showScale() {
  for (const { what, usual, run } of WORK) {
    for (const count of [usual, 10 * usual]) console.log(`${count} ${what} at once: ${await cost(run, count)}`);
  }
}

module.exports = { showScale };
