'use strict';
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { startNodeRed } = require('../../test/support/node-red');
const { framesOn } = require('../../test/support/rtu');
const { delay } = require('../../test/support/until');
const { single } = require('../flows');
const { median } = require('../process-stats');
const { startSlave } = require('../slave');

/** Later versions need a package that is not on npm. This one needs vm2, so it stays out of our own lock file. */
const PEER = 'node-red-contrib-modbus@5.23.3';
const LINE = { baud: 19200, parity: 'even', rs485: true };
const QUEUED = 30;
const WRITES = 6;
const READ = { fc: 3, unitid: 1, address: 0, quantity: 10 };

/** On the clock of the board's log. */
const nowMs = () => Number(process.hrtime.bigint()) / 1e6;
const placed = (node) => ({ z: 'tab', x: 0, y: 0, ...node });
/** Makes a new read of each message, so that the queue stays as long as it is. */
const again = (reader) =>
  placed({
    id: 'again',
    type: 'function',
    func: `return { payload: ${JSON.stringify(READ)} };`,
    outputs: 1,
    wires: [[reader]],
  });

/** `red` has the nodes `again` and `writer`. */
async function measureWrites(red, { board, repeat }) {
  await red.inject('again', ...Array.from({ length: QUEUED }, () => ({})));
  await delay(1000);
  return repeat(async () => {
    await board.control('record');
    const askedAt = [];
    for (let value = 0; value < WRITES; value++) {
      askedAt.push(nowMs());
      await red.inject('writer', { payload: { fc: 6, unitid: 1, address: 20, quantity: 1, value } });
      await delay(207);
    }
    await delay(1500);
    const frames = framesOn(await board.control('log'), LINE.baud, 11);
    const writes = frames.filter(({ kind, hex }) => kind === 'T' && hex.startsWith('01 06'));
    if (writes.length !== WRITES) throw new Error(`${writes.length} of ${WRITES} writes have left.`);
    const waits = writes.map(({ start }, i) => start - askedAt[i]);
    return { medianMs: median(waits), worstMs: Math.max(...waits) };
  });
}

function ours(context) {
  const more = [again('node'), placed({ id: 'writer', type: 'max3109-modbus', port: 'uart0', priority: 'auto' })];
  const flow = single('modbus', LINE, { priority: 'auto' }, more)
    .filter(({ type }) => type !== 'complete')
    .map((node) => (node.id === 'node' ? { ...node, wires: [['again']] } : node));
  return context.start(flow).then(() => measureWrites(context.red, context));
}

async function theirs(context) {
  const userDir = path.join(process.env.MAX3109_BOARD, 'peer');
  const link = path.join(userDir, 'tty');
  fs.mkdirSync(userDir, { recursive: true });
  execFileSync('npm', ['install', '--prefix', userDir, '--ignore-scripts', '--no-audit', '--silent', PEER]);
  await context.start(single('tty', LINE, { path: link }));
  const serial = { serialPort: link, serialType: 'RTU-BUFFERD', serialBaudrate: LINE.baud, serialParity: 'none' };
  const defaults = { bufferCommands: true, parallelUnitIdsAllowed: true, commandDelay: 1, clientTimeout: 1000 };
  const flows = [
    { id: 'tab', type: 'tab' },
    {
      id: 'client',
      type: 'modbus-client',
      clienttype: 'serial',
      serialDatabits: 8,
      serialStopbits: 1,
      ...serial,
      ...defaults,
    },
    placed({ id: 'reader', type: 'modbus-flex-getter', server: 'client', wires: [['again'], []] }),
    placed({ id: 'writer', type: 'modbus-flex-write', server: 'client', wires: [[], []] }),
    again('reader'),
  ];
  const peer = await startNodeRed({ flows, userDir });
  try {
    await delay(3000);
    return await measureWrites(peer, context);
  } finally {
    await peer.stop();
  }
}

const row = (work, measure, most) => ({
  work,
  board: ['--wire', 'rs485'],
  logged: true,
  priorities: ['ordinary'],
  figures: [
    { key: 'medianMs', unit: 'ms from the message to its first start bit' },
    { key: 'worstMs', unit: `ms for the slowest of ${WRITES}`, most },
  ],
  async measure(context) {
    const slave = await startSlave();
    return measure(context).finally(slave.stop);
  },
});

module.exports = {
  title: `A write behind ${QUEUED} queued reads of 10 registers, at 19200 8E1`,
  order: 47,
  rows: [row('With `priority` `auto`', ours, 50), row(`\`${PEER}\` on a tty node's link`, theirs)],
};
