'use strict';
const { delay } = require('../../test/support/until');
const { modbusLoop } = require('../flows');
const { startSlave } = require('../slave');

const RUN_MS = 1000;
const REQUEST_BYTES = 8;
const REPLY_BYTES = 25;

function backToBack(baud, least) {
  const wordMs = 11_000 / baud;
  const limitMs = (REQUEST_BYTES + REPLY_BYTES) * wordMs + (baud > 19200 ? 1.75 : 3.5 * wordMs);
  const count = Math.round(RUN_MS / limitMs);

  async function run(red, board) {
    red.forget();
    await board.control('record');
    await red.inject('node', { left: count, payload: '' });
    await delay(RUN_MS);
    await red.received('node.out');
    const ends = (await board.control('log')).filter(({ kind }) => kind === 'T').map(({ at }) => at);
    return { limitPercent: (100 * (count - 1) * limitMs) / (ends.at(-1) - ends[REQUEST_BYTES - 1]) };
  }

  return {
    work: `Reading 10 registers at ${baud} 8E1`,
    board: ['--wire', 'rs485'],
    logged: true,
    figures: [{ key: 'limitPercent', unit: "% of the line's limit", least }],
    async measure({ red, board, start, repeat }) {
      const slave = await startSlave();
      try {
        await start(modbusLoop(baud));
        return await repeat(() => run(red, board));
      } finally {
        slave.stop();
      }
    },
  };
}

module.exports = {
  title: 'Modbus requests back to back',
  order: 45,
  rows: [backToBack(19200, 95), backToBack(115200, 85)],
};
