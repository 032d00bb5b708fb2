'use strict';
// Linux's max310x driver, in the harness of board/linux.
const { execFile, spawnSync } = require('node:child_process');
const path = require('node:path');
const { promisify } = require('node:util');

const LEFT_OUT =
  "Linux's figures are those of its 6.12 `max310x.c`, unmodified, run as a process at nice -20 where that is allowed. " +
  'The harness leaves out the tty layer and its buffer limit, `serialport`, delivery to Node-RED, and the time that ' +
  "the kernel's SPI and I2C cores and its interrupt take. It counts a byte as received when the driver has read it, " +
  'and pays 5 µs for a bus call where these nodes pay 15. It has no Modbus master and no mode without an IRQ line. ' +
  'The board spins while bits move, so "of a core" includes time on the bus for both drivers.';

let program;

/** The program's path, or undefined if it cannot be built. The first build downloads the driver's source. */
function buildDriver() {
  return (program ??= spawnSync(path.join(__dirname, '../board/linux/build'), { encoding: 'utf8' }).stdout?.trim());
}

/** Runs the harness on the board that this process is on, and gives its report. */
async function runDriver(job, { kind, speed, ports = 1, baud, parity, flow }, bytes) {
  const settings = { JOB: job, BAUD: baud, BYTES: bytes, PORTS: ports, I2C: Number(kind === 'i2c') };
  const env = { ...process.env, ...settings, CHECK: Number(!!parity), SPI_HZ: speed, FLOW: flow };
  // The kernel's interrupt thread runs in real time. Here that would be throttled, since the board never lets it sleep.
  // A nice value counts only within a session, so it gets its own, which is made as nice.
  const script = 'echo -20 2>/dev/null >/proc/self/autogroup; exec nice -n -20 "$0"';
  const command = ['--wait', 'sh', '-c', script, buildDriver()];
  const { stdout } = await promisify(execFile)('setsid', command, { env, timeout: 60_000 });
  return JSON.parse(stdout);
}

module.exports = { LEFT_OUT, buildDriver, runDriver };
