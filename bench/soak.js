'use strict';
// npm run soak -- [minutes]: traffic, faults and redeploys on the board, while the memory of both processes is watched.
const assert = require('node:assert/strict');
const ModbusRTU = require('modbus-serial');
const { onBoard } = require('../test/board/on-board');
const { Board } = require('../test/support/board');
const { counting } = require('../test/support/flows');
const { freePort, startNodeRed } = require('../test/support/node-red');
const { delay } = require('../test/support/until');
const { soaking } = require('./flows');
const { median, residentMb } = require('./process-stats');
const { startSlave } = require('./slave');

const minutes = Number(process.argv[2] ?? 10);
/** Until this share of the time the service is also replaced. After it one service must last, or a leak would not show. */
const ROUGH_SHARE = 0.3;
const GROWTH_LIMIT_MB = 3;
const board = new Board();

async function during(ms, start, end) {
  await board.control(...start);
  await delay(ms);
  await board.control(...end);
}

/** A SCADA system that connects, asks and leaves, over and over. */
async function askGateway(tcpPort, totals, running) {
  while (running()) {
    const client = new ModbusRTU();
    client.setTimeout(3000);
    try {
      await client.connectTCP('127.0.0.1', { port: tcpPort });
      for (let i = 0; i < 20; i++)
        totals.answers += Number((await client.readHoldingRegisters(0, 10)).data.length === 10);
    } catch {
      totals.refusals++;
      await delay(100);
    }
    await new Promise((resolve) => client.destroy(resolve));
  }
}

async function soak() {
  const slave = await startSlave();
  const tcpPort = await freePort();
  let revision = 0;
  const red = await startNodeRed({ flows: soaking(tcpPort, revision) });
  const upsets = [
    () => board.control('brownout'),
    () => red.deploy(soaking(tcpPort, ++revision), 'nodes'),
    () => red.deploy(soaking(tcpPort, revision)),
    () => board.control('fail', 1),
    () => during(500, ['power', 'off'], ['power', 'on']),
    () => during(1000, ['irq', 'cut'], ['irq', 'ok']),
    () => during(700, ['crystal', 'dead'], ['crystal', 'ok']),
  ];
  const rough = [...upsets, async () => process.kill(await red.servicePid('chip'), 'SIGKILL')];
  const start = performance.now();
  const share = () => (performance.now() - start) / (minutes * 60_000);
  const totals = { answers: 0, refusals: 0, upsets: 0 };
  const samples = [];
  const scada = askGateway(tcpPort, totals, () => share() < 1);
  try {
    await red.shows('green', 'in', 'out');
    while (share() < 1) {
      red.forget();
      await board.control('send', 1, `count=${251 * 80}`);
      for (let i = 0; i < 20; i++) await red.inject('out', { payload: counting(1000) });
      await delay(1000);
      const list = share() < ROUGH_SHARE ? rough : upsets;
      await list[totals.upsets++ % list.length]();
      await delay(3000);
      // A node whose status has not changed is still green.
      await red.shows('green', ...['in', 'out'].filter((id) => red.statuses(id).length));
      const { heapUsed, external } = await red.usage();
      const service = residentMb(await red.servicePid('chip'));
      samples.push({ at: share(), service, nodeRed: residentMb(red.pid), nodeRedHeap: (heapUsed + external) / 1e6 });
      if (totals.upsets % 15 === 0) console.log(`${Math.round(100 * share())}%: service ${service.toFixed(1)} MB`);
    }
    await scada;
    await red.inject('count', { topic: 'report' });
    const [{ payload: seen }] = await red.received('counts');
    console.log({ ...totals, ...seen, resets: (await red.report('chip')).resets });
    assert.equal(seen.silentGaps, 0, 'bytes were lost without a flag');
    assert(totals.answers > totals.refusals, 'the gateway hardly answered');
    assert.deepEqual((await board.run('state')).violations, {});
  } finally {
    await red.stop();
    await slave.stop();
  }

  const level = (key, from, to) =>
    median(samples.filter(({ at }) => at >= from && at < to).map((sample) => sample[key]));
  for (const key of ['service', 'nodeRedHeap', 'nodeRed']) {
    const [early, late] = [level(key, 0.5, 0.65), level(key, 0.85, 2)];
    console.log(`${key}: ${early.toFixed(1)} MB after half the time, ${late.toFixed(1)} MB at the end`);
    // Node-RED's resident size follows its collector's whims; its heap after a collection does not.
    if (key !== 'nodeRed') assert(late - early < GROWTH_LIMIT_MB, `${key} grows`);
  }
}

if (process.env.MAX3109_BOARD_CTL) void soak();
else process.exitCode = onBoard([], [process.execPath, __filename, String(minutes)]).status ?? 1;
