'use strict';
// Starts a command on the virtual board: node test/board/on-board.js [board options] -- [options of test:hardware]
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const root = path.join(__dirname, '../..');
const BOARD = path.join(root, 'board/board');

/** Runs `command` on a board made with `options`, and gives spawnSync's result. */
function onBoard(options, command, spawnOptions = { stdio: 'inherit' }, logged = true) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-wire-'));
  const log = path.join(folder, 'wire.log');
  const env = { ...process.env, MAX3109_WIRE_LOG: log, MAX3109_BOARD_OPTIONS: options.join(' ') };
  try {
    return spawnSync(BOARD, ['run', ...(logged ? ['--log', log] : []), ...options, '--', ...command], {
      cwd: root,
      env,
      ...spawnOptions,
    });
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

/** Runs test files on the board, over the bus that the board has. */
function testOnBoard(options, testOptions) {
  const bus = options.includes('i2c') ? 'i2c' : 'spi';
  return onBoard(options, [process.execPath, 'test/hardware/run.js', '--bus', bus, ...testOptions]).status ?? 1;
}

module.exports = { onBoard, testOnBoard };

if (require.main === module) {
  const words = process.argv.slice(2);
  const split = words.indexOf('--');
  process.exitCode = testOnBoard(words.slice(0, split), words.slice(split + 1));
}
