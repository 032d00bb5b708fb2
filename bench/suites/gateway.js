'use strict';
const { once } = require('node:events');
const net = require('node:net');
const { tcpPortOf } = require('../../test/support/tcp');
const { single } = require('../flows');
const { startSlave } = require('../slave');

const RUN_MS = 2000;
const CLIENTS = 32;
/** Ten registers of unit 1. */
const REQUEST = Buffer.from('00010000000601030000000A', 'hex');
const REPLY_BYTES = 29;
const RTU_REQUEST_BYTES = 8;

/** Asks again at each answer until `endAt`, and gives the number of answers. */
async function askUntil(socket, endAt) {
  let served = 0;
  for (; performance.now() < endAt; served++) {
    socket.write(REQUEST);
    const [reply] = await once(socket, 'data');
    if (reply.length !== REPLY_BYTES) throw new Error(`The gateway answered ${reply.toString('hex')}.`);
  }
  return served;
}

function sameRead(cacheMs, most) {
  const sentBy = async (board) => (await board.run('state')).ports[0].sent;

  async function run(sockets, board) {
    const before = await sentBy(board);
    const from = performance.now();
    const counts = await Promise.all(sockets.map((socket) => askUntil(socket, from + RUN_MS)));
    const seconds = (performance.now() - from) / 1000;
    const onLine = ((await sentBy(board)) - before) / RTU_REQUEST_BYTES;
    return { served: counts.reduce((sum, count) => sum + count) / seconds, onLine: onLine / seconds };
  }

  return {
    work: `${CLIENTS} clients read the same 10 registers at 19200 8E1, ${cacheMs ? `\`cacheMs\` ${cacheMs}` : 'no cache'}`,
    board: ['--wire', 'rs485'],
    figures: [
      { key: 'served', unit: 'requests served per second' },
      { key: 'onLine', unit: 'requests on the line per second', most },
    ],
    async measure({ red, board, start, repeat }) {
      const slave = await startSlave();
      const sockets = [];
      try {
        await start(
          single('gateway', { baud: 19200, parity: 'even', rs485: true }, { tcpPort: 0, cacheMs, retries: 1 }),
        );
        const port = await tcpPortOf(red, 'node');
        for (let i = 0; i < CLIENTS; i++) sockets.push(net.connect({ host: '127.0.0.1', port, noDelay: true }));
        await Promise.all(sockets.map((socket) => once(socket, 'connect')));
        return await repeat(() => run(sockets, board));
      } finally {
        for (const socket of sockets) socket.destroy();
        slave.stop();
      }
    },
  };
}

module.exports = { title: 'The Modbus TCP gateway', order: 46, rows: [sameRead(0), sameRead(100, 10)] };
