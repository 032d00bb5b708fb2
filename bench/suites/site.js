'use strict';
const { framesOn } = require('../../test/support/rtu');
const { delay } = require('../../test/support/until');
const { single } = require('../flows');
const { memory } = require('../figures');
const { cpuMs, residentMb } = require('../process-stats');
const { startUnits } = require('../units');

const LINE = { baud: 19200, parity: 'even', rs485: true };
const DRIVES = [21, 22, 23];
const DRIVE_MS = 200;
const UNPLUGGED = [4, 5];
/** Their distance is no multiple of a period, so they meet the polls at every phase. Half of them take over 10 s. */
const [COMMANDS, COMMAND_MS] = [60, 397];
const ROUND_MS = 15_000;

const count = (length, make) => Array.from({ length }, (_, i) => make(i));
const answering = (ids, ms) => Object.fromEntries(ids.map((id) => [id, ms]));
/** On the clock of the board's log. */
const nowMs = () => Number(process.hrtime.bigint()) / 1e6;
const mapOf = (id, fields) => ({ id, type: 'max3109-map', fields });
/** Only the states leave Node-RED, as `node.out`. */
const flowOf = (line, device, extra) =>
  single('device', line, { timeoutMs: 60, ...device }, extra).map((node) =>
    node.id === 'node' ? { ...node, wires: [[], ['node.out'], []] } : node,
  );

function siteFlow() {
  const at = (i) => 100 * Math.floor(i / 6) + 2 * (i % 6);
  const drives = { map: 'drive', units: DRIVES.join(), pollMs: DRIVE_MS, timeoutMs: 60 };
  return flowOf(LINE, { map: 'meter', units: '1-12', pollMs: 5000 }, [
    mapOf(
      'meter',
      count(18, (i) => ({ name: `v${i}`, address: at(i), dataType: 'float32' })),
    ),
    mapOf('drive', [
      { name: 'status', address: 0 },
      { name: 'speed', address: 1, unit: 'rpm', writable: true },
    ]),
    { id: 'drives', z: 'tab', type: 'max3109-device', port: 'uart0', ...drives, wires: [] },
  ]);
}

async function runSite({ red, board, start }, units) {
  units.unplug([]);
  await red.deploy([]);
  await start(siteFlow());
  await board.control('record');
  const [from, askedAt] = [nowMs(), []];
  for (let speed = 0; speed < COMMANDS; speed++) {
    if (speed === COMMANDS / 2) units.unplug(UNPLUGGED);
    askedAt.push(nowMs());
    await red.inject('drives', { topic: DRIVES[speed % DRIVES.length], payload: { speed } });
    await delay(COMMAND_MS);
  }
  const to = nowMs();
  const sent = framesOn(await board.control('log'), LINE.baud, 11).filter(
    ({ kind, start }) => kind === 'T' && start >= from && start < to,
  );
  const startsOf = (pattern) => sent.flatMap(({ hex, start }) => (pattern.test(hex) ? start : []));
  const writes = startsOf(/^.. 06/);
  if (writes.length !== COMMANDS) throw new Error(`${writes.length} of ${COMMANDS} commands have left.`);
  const offline = red.messages('node.out').flatMap(({ topic, payload }) => (payload === 'offline' ? topic : []));
  if (offline.sort().join() !== UNPLUGGED.join()) throw new Error(`Reported offline were ${offline}.`);
  const polls = DRIVES.map((unit) => startsOf(new RegExp(`^${unit.toString(16)} 03 00 00 00 02`)));
  return {
    worstMs: Math.max(...writes.map((at, i) => at - askedAt[i])),
    pollsPercent: Math.min(100, (100 * polls.flat().length) / (DRIVES.length * Math.floor((to - from) / DRIVE_MS))),
    gapMs: Math.max(...polls.flatMap((times) => [...times, to].map((at, i) => at - (times[i - 1] ?? from)))),
    reports: offline.length / UNPLUGGED.length,
  };
}

async function runMany({ red, start, repeat }) {
  const fields = count(100, (i) => ({ name: `Value ${i}`, address: i, unit: 'kWh' }));
  const device = { map: 'map', units: '1-247', pollMs: ROUND_MS, timeoutMs: 1000, mqttPrefix: 'site', discovery: true };
  // A reply that fits the FIFO is safe from a late host, which this row does not measure.
  const map = { ...mapOf('map', fields), maxRegisters: 50 };
  const beforeMb = residentMb(red.pid);
  const service = await start(flowOf({ ...LINE, baud: 115200 }, device, [map]));
  return repeat(async () => {
    const askedAt = nowMs();
    await red.inject('node', { topic: 'homeassistant/status', payload: 'online' });
    await red.received('node.done');
    const announceMs = nowMs() - askedAt;
    red.forget();
    const before = cpuMs(red.pid);
    await delay(ROUND_MS);
    const pollMs = (cpuMs(red.pid) - before) / 247;
    return { announceMs, pollMs, moreMb: residentMb(red.pid) - beforeMb, residentMb: residentMb(service) };
  });
}

const shared = { board: ['--wire', 'rs485'], priorities: ['ordinary'] };

module.exports = {
  title: 'Device nodes',
  order: 48,
  rows: [
    {
      ...shared,
      work: '12 meters every 5 s and 3 drives every 200 ms at 19200 8E1; two meters are unplugged',
      logged: true,
      figures: [
        { key: 'worstMs', unit: `ms until the slowest of ${COMMANDS} commands starts`, most: 100 },
        { key: 'pollsPercent', unit: "% of the drives' polls", least: 99 },
        { key: 'gapMs', unit: "ms in a drive's longest gap", most: 400 },
        { key: 'reports', unit: 'reports for each unplugged meter', most: 1 },
      ],
      async measure(context) {
        const meters = count(12, (i) => i + 1);
        const units = await startUnits({ ...answering(meters, 12), ...answering(DRIVES, 4) });
        return context.repeat(() => runSite(context, units)).finally(units.stop);
      },
    },
    {
      ...shared,
      work: '247 units of 100 fields that all change, every 15 s at 115200, with MQTT',
      figures: [
        { key: 'pollMs', unit: "ms of Node-RED's processor time for each poll" },
        { key: 'announceMs', unit: 'ms to publish all discovery and states' },
        { key: 'moreMb', unit: 'MB more in Node-RED' },
        { ...memory, unit: 'MB resident in the service' },
      ],
      async measure(context) {
        const ids = count(247, (i) => i + 1);
        const units = await startUnits(answering(ids, 2));
        return runMany(context).finally(units.stop);
      },
    },
  ],
};
