'use strict';
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');

/** The slave takes its pause before a reply from this rate, which the board ignores. So it answers at once. */
const AT_ONCE = '4000000';

/** The board tests' libmodbus slave on UART0. It ends at a broken frame, so it is started again. */
async function startSlave() {
  const program = path.join(process.env.MAX3109_BOARD, 'slave');
  execFileSync('cc', [path.join(__dirname, '../test/board/modbus/slave.c'), '-o', program, '-lmodbus']);
  let child;
  const start = () => {
    child = spawn(program, [path.join(process.env.MAX3109_BOARD, 'uart0'), AT_ONCE], {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    child.once('exit', start);
  };
  start();
  await once(child.stdout, 'data');
  return { stop: () => child.off('exit', start).kill() };
}

module.exports = { startSlave };
