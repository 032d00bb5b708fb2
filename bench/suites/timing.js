'use strict';
const { counting } = require('../../test/support/flows');
const { delay } = require('../../test/support/until');
const { core } = require('../figures');
const { receiving, single } = require('../flows');
const { runDriver } = require('../linux');
const { cpuMs, median } = require('../process-stats');

const baud = 115200;
const WORD_MS = 10_000 / baud;
const SENT_BYTES = 6000;
const LINES = 40;

async function lineBusy(board, send) {
  await board.control('record');
  await send();
  const ends = (await board.control('log')).filter(({ kind }) => kind === 'T').map(({ at }) => at);
  return { busyPercent: (100 * (ends.length - 1) * WORD_MS) / (ends.at(-1) - ends[0]) };
}

async function sending({ red, board, start, repeat }) {
  await start(single('out', { baud }));
  return repeat(() =>
    lineBusy(board, async () => {
      red.forget();
      await red.inject('node', { payload: counting(SENT_BYTES) });
      await delay(SENT_BYTES * WORD_MS);
      await red.received('node.done');
    }),
  );
}

/** From a line's last stop bit to its arrival at the next node. */
const latency = (chip) =>
  async function measure({ red, board, start, repeat }) {
    await start(single('in', { baud }).map((node) => (node.id === 'chip' ? { ...node, ...chip } : node)));
    const line = Buffer.from('T=21.5C H=48% OK\r\n').toString('hex');
    const tokens = Array.from({ length: LINES }, (_, i) => [`gap=${15_000 + 113 * i}`, line]).flat();
    return repeat(async () => {
      red.forget();
      await board.control('record');
      await board.run('send', 0, ...tokens);
      await delay(20 * LINES);
      const messages = await red.received('node.out', LINES);
      const ends = (await board.control('log')).filter(({ kind, value }) => kind === 'R' && value === 0x0a);
      const times = messages.map(({ receivedAt }, i) => Number(receivedAt) / 1e6 - ends[i].at).sort((a, b) => a - b);
      return { latencyMs: median(times), latency90Ms: times[0.9 * LINES - 1] };
    });
  };

const idling = (more) =>
  async function measure({ start, repeat }) {
    const pid = await start(receiving({ kind: 'spi', ports: 1, baud, ...more }));
    await delay(500);
    return repeat(async () => {
      const [cpu, at] = [cpuMs(pid), performance.now()];
      await delay(1000);
      return { cpuPercent: (100 * (cpuMs(pid) - cpu)) / (performance.now() - at) };
    });
  };

const deploying = ({ red, start, repeat }) =>
  repeat(async () => {
    await red.deploy([]);
    await start(receiving({ kind: 'spi', ports: 2, baud }));
    return { greenMs: Number(red.status('in0').at - red.startingAt) / 1e6 };
  });

const toMessage = { key: 'latencyMs', unit: 'ms from last stop bit to message' };
const priorities = ['ordinary'];

module.exports = {
  title: 'Sending, waiting and starting, at 115200 on SPI',
  order: 40,
  rows: [
    {
      work: `Sending ${SENT_BYTES.toLocaleString('en')} bytes`,
      logged: true,
      measure: sending,
      linux: ({ board, repeat }) => repeat(() => lineBusy(board, () => runDriver('tx', { baud }, SENT_BYTES))),
      figures: [{ key: 'busyPercent', unit: '% of the time the line is busy', least: 97 }],
    },
    {
      work: 'A short line',
      logged: true,
      measure: latency({}),
      figures: [
        { ...toMessage, most: 2 },
        { key: 'latency90Ms', unit: 'ms for nine in ten' },
      ],
    },
    {
      work: 'A short line, no IRQ line',
      logged: true,
      priorities,
      measure: latency({ irqLine: '' }),
      figures: [toMessage],
    },
    { work: 'An idle port', priorities, measure: idling({}), figures: [{ ...core, most: 1 }] },
    { work: 'An idle port, no IRQ line', priorities, measure: idling({ irq: false }), figures: [core] },
    { work: 'A first deploy', priorities, measure: deploying, figures: [{ key: 'greenMs', unit: 'ms until green' }] },
  ],
};
