'use strict';
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ReadStream } = require('node:tty');
const { delay, until } = require('../../test/support/until');
const { core, lost } = require('../figures');
const { single } = require('../flows');
const { cpuMs, median } = require('../process-stats');

const baud = 115200;
const WORD_MS = 10_000 / baud;
const LINK = path.join(os.tmpdir(), `max3109-bench-${process.pid}`);
const LINE = Buffer.from('T=21.5C H=48% OK\r\n');
const LINES = 40;

/** On the clock of the board's log. */
const nowMs = () => Number(process.hrtime.bigint()) / 1e6;

/** Measures with this process as the program that has the port open. */
const asProgram = (run) =>
  async function measure({ red, board, start, repeat }) {
    const pid = await start(single('tty', { baud }, { path: LINK }));
    const fd = fs.openSync(LINK, fs.constants.O_RDWR | fs.constants.O_NOCTTY);
    let chunks;
    const stream = new ReadStream(fd).on('data', (bytes) => chunks.push({ bytes, at: nowMs() }));
    await until(() => red.status('node').text.startsWith('open'), 'the port to be open');
    try {
      return await repeat(() => run({ board, pid, fd, chunks: (chunks = []) }));
    } finally {
      await once(stream.destroy(), 'close');
    }
  };

async function stream({ board, pid, chunks }) {
  const count = baud / 10;
  const cpu = cpuMs(pid);
  await board.run('send', 0, 'gap=50000', `count=${count}`);
  await delay(1100);
  await until(async () => !(await board.run('state')).ports[0].farQueued, 'the line to fall quiet');
  await delay(50);
  const got = chunks.reduce((sum, { bytes }) => sum + bytes.length, 0);
  return { lostPercent: (100 * (count - got)) / count, cpuPercent: (cpuMs(pid) - cpu) / 10 };
}

async function delays({ board, fd, chunks }) {
  const lineEnds = async (kind) =>
    (await board.control('log')).filter((event) => event.kind === kind && event.value === 0x0a).map(({ at }) => at);
  await board.control('record');
  await board.run(
    'send',
    0,
    ...Array.from({ length: LINES }, (_, i) => [`gap=${15_000 + 113 * i}`, LINE.toString('hex')]).flat(),
  );
  await delay(22 * LINES);
  const arrivals = chunks.flatMap(({ bytes, at }) => [...bytes].filter((byte) => byte === 0x0a).map(() => at));
  const writes = [];
  for (let i = 0; i < LINES; i++) {
    writes.push(nowMs());
    fs.writeSync(fd, LINE);
    await delay(15);
  }
  return {
    inMs: median((await lineEnds('R')).map((at, i) => arrivals[i] - at)),
    outMs: median((await lineEnds('T')).map((at, i) => at - LINE.length * WORD_MS - writes[i])),
  };
}

module.exports = {
  title: 'A serial port for another program, at 115200 on SPI',
  order: 60,
  rows: [
    { work: 'A stream to the program', measure: asProgram(stream), figures: [{ ...lost, most: 0 }, core] },
    {
      work: 'A short line each way',
      logged: true,
      measure: asProgram(delays),
      figures: [
        { key: 'inMs', unit: "ms from last stop bit to the program's read", most: 2 },
        { key: 'outMs', unit: "ms from the program's write to first start bit", most: 2 },
      ],
    },
  ],
};
