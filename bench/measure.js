'use strict';
// Runs on the board: node bench/measure.js '[["receive", {…}], …]'. Prints each measurement's runs as JSON.
const { Board } = require('../test/support/board');
const { counting } = require('../test/support/flows');
const { startNodeRed } = require('../test/support/node-red');
const { delay } = require('../test/support/until');
const flows = require('./flows');
const { cpuMs, median, residentMb } = require('./process-stats');
const { startSlave } = require('./slave');

const RUNS = Number(process.env.BENCH_RUNS ?? 5);
const board = new Board();
const nowMs = () => Number(process.hrtime.bigint()) / 1e6;

async function repeat(run) {
  const results = [];
  for (let i = 0; i < RUNS; i++) results.push(await run());
  return results;
}

async function start(red, flow) {
  red.forget();
  await red.deploy(flow);
  await red.shows('green', ...flow.filter(({ type, z }) => z && type.startsWith('max3109')).map(({ id }) => id));
  return red.servicePid('chip');
}

const measurements = {
  /** Every port's far end sends without a pause. */
  async receive(red, { seconds = 2, ...options }) {
    const pid = await start(red, flows.receiving(options));
    const ports = [...Array(options.ports).keys()];
    const count = Math.round((seconds * options.baud) / (options.parity ? 11 : 10));
    const total = count * ports.length;
    return repeat(async () => {
      red.forget();
      const before = { calls: (await board.run('state')).bus.calls, cpu: cpuMs(pid), at: nowMs() };
      // Queued behind a gap, so that the commands themselves are over before the first byte.
      for (const port of ports) await board.run('send', port, 'gap=50000', `count=${count}`);
      await delay(1000 * seconds + 70);
      const [cpu, wall] = [cpuMs(pid) - before.cpu, nowMs() - before.at];
      let state;
      while ((state = await board.run('state')).ports.some(({ farQueued, rxLevel }) => farQueued + rxLevel))
        await delay(50);
      await delay(100);
      for (const port of ports) await red.inject(`count${port}`, { topic: 'report' });
      const seen = (await red.received('counts', ports.length)).map(({ payload }) => payload);
      const sum = (key) => seen.reduce((all, each) => all + each[key], 0);
      return {
        lostPercent: (100 * (total - sum('bytes'))) / total,
        silentGaps: sum('silentGaps'),
        callsPerKib: ((state.bus.calls - before.calls) * 1024) / total,
        cpuPercent: (100 * cpu) / Math.min(wall, 1000 * seconds),
        cpuMicrosPerByte: (1000 * cpu) / total,
        residentMb: residentMb(pid),
      };
    });
  },

  /** The last of `rates` before the first that loses bytes; null if the first does. */
  async highestRate(red, { rates, ...options }) {
    let highest = null;
    for (const baud of rates) {
      const runs = await measurements.receive(red, { ...options, baud });
      if (median(runs.map(({ lostPercent }) => lostPercent)) > 0) break;
      highest = baud;
    }
    return highest;
  },

  async send(red, { baud, bytes }) {
    await start(red, flows.single('out', { baud }));
    return repeat(async () => {
      red.forget();
      await board.control('record');
      await red.inject('node', { payload: counting(bytes) });
      await delay((bytes * 10_000) / baud);
      await red.received('node.done');
      const ends = (await board.control('log')).filter(({ kind }) => kind === 'T').map(({ at }) => at);
      return { busyPercent: (100 * (ends.length - 1) * 10_000) / baud / (ends.at(-1) - ends[0]) };
    });
  },

  /** From a line's last stop bit to its arrival at the next node. */
  async latency(red, { baud, irq = true }) {
    const flow = flows
      .single('in', { baud })
      .map((node) => (node.id === 'chip' && !irq ? { ...node, irqLine: '' } : node));
    await start(red, flow);
    const line = Buffer.from('T=21.5C H=48% OK\r\n').toString('hex');
    return repeat(async () => {
      red.forget();
      await board.control('record');
      await board.run('send', 0, ...Array.from({ length: 50 }, (_, i) => [`gap=${20_000 + 113 * i}`, line]).flat());
      await delay(1300);
      const messages = await red.received('node.out', 50);
      const ends = (await board.control('log')).filter(({ kind, value }) => kind === 'R' && value === 0x0a);
      const times = messages.map(({ receivedAt }, i) => Number(receivedAt) / 1e6 - ends[i].at).sort((a, b) => a - b);
      return { latencyMs: median(times), latency90Ms: times[44] };
    });
  },

  async idle(red, options) {
    const pid = await start(red, flows.receiving(options));
    await delay(1000);
    return repeat(async () => {
      const [cpu, at] = [cpuMs(pid), nowMs()];
      await delay(2000);
      return { cpuPercent: (100 * (cpuMs(pid) - cpu)) / (nowMs() - at) };
    });
  },

  async modbus(red, { baud }) {
    const slave = await startSlave();
    await start(red, flows.modbusLoop(baud));
    const wordMs = 11_000 / baud;
    const limitMs = 33 * wordMs + (baud > 19200 ? 1.75 : 3.5 * wordMs);
    const count = Math.round(2000 / limitMs);
    const runs = await repeat(async () => {
      red.forget();
      await board.control('record');
      await red.inject('node', { left: count, payload: '' });
      await delay(2000);
      await red.received('node.out');
      const ends = (await board.control('log')).filter(({ kind }) => kind === 'T').map(({ at }) => at);
      return { limitPercent: (100 * (count - 1) * limitMs) / (ends.at(-1) - ends[7]) };
    });
    await slave.stop();
    return runs;
  },

  deploy: (red, options) =>
    repeat(async () => {
      await start(red, flows.receiving(options));
      return { greenMs: Number(red.status('in0').at - red.startingAt) / 1e6 };
    }),
};

async function main() {
  const red = await startNodeRed();
  try {
    for (const [name, options] of JSON.parse(process.argv[2]))
      console.log(JSON.stringify(await measurements[name](red, options)));
    const { violations } = await board.run('state');
    if (Object.keys(violations).length) throw new Error(`Violations: ${JSON.stringify(violations)}`);
  } finally {
    await red.stop();
  }
}

void main();
