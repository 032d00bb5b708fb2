'use strict';
// node test/system/pyserial.js FOLDER: runs the tests in the folder `test` of pyserial's source against a simulated
// UART that is wired to itself, through the gateway's RFC 2217 and through ser2net on a tty node's link.
// Needs python3-serial and ser2net.
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { flowOf } = require('../support/flows');
const { freePort, startNodeRed } = require('../support/node-red');

/** Those that take a URL. */
const FILES = ['test', 'test_advanced', 'test_high_load', 'test_readline', 'test_iolib'];
const LONGEST_FILE_MS = 240_000;

const outputOf = (file, url) =>
  new Promise((resolve) => {
    const options = { timeout: LONGEST_FILE_MS };
    execFile('/usr/bin/python3', ['-W', 'ignore', file, url], options, (_error, _stdout, stderr) => resolve(stderr));
  });

async function report(folder, name, url) {
  const lines = [];
  let [ran, failed] = [0, 0];
  for (const file of FILES) {
    const output = await outputOf(path.join(folder, `${file}.py`), url);
    const count = /^Ran (\d+)/m.exec(output)?.[1];
    if (!count) lines.push(`${file} did not finish`);
    // A test can fail in its body, and again as it tidies up.
    const failures = new Map();
    for (const block of output.split(/^=+\n/m).slice(1)) {
      const test = /__main__\.([\w.]+)/.exec(block)[1];
      if (!failures.has(test)) failures.set(test, /^[\w.]+(Error|Exception).*/m.exec(block)?.[0]);
    }
    ran += Number(count ?? 0);
    failed += failures.size;
    for (const [test, why] of failures) lines.push(`${test}: ${why}`);
  }
  console.log([`${name}: ${ran - failed} of ${ran} pass`, ...lines].join('\n  '));
}

async function main(folder) {
  if (!folder) throw new Error("Give the folder that holds pyserial's test.py.");
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-pyserial-'));
  const link = path.join(scratch, 'tty');
  const [ours, theirs] = [await freePort(), await freePort()];
  const nodes = {
    gateway: ['gateway', { mode: 'rfc2217', tcpPort: ours }],
    tty: ['tty', { port: 'uart1', path: link }],
  };
  const red = await startNodeRed({
    flows: flowOf({ bus: { kind: 'simulator', wiring: 'loopback' }, uarts: [{}, {}], nodes }),
  });
  const config = path.join(scratch, 'ser2net.yaml');
  const accepter = `telnet(rfc2217),tcp,127.0.0.1,${theirs}`;
  fs.writeFileSync(config, `connection: &tty\n  accepter: ${accepter}\n  connector: serialdev,${link},9600n81,local\n`);
  const ser2net = spawn('/usr/sbin/ser2net', ['-n', '-u', '-c', config], { stdio: 'inherit' });
  const exited = once(ser2net, 'exit');
  try {
    await red.shows('green', 'gateway', 'tty');
    await sleep(500);
    await report(folder, 'The gateway', `rfc2217://127.0.0.1:${ours}`);
    await report(folder, 'ser2net', `rfc2217://127.0.0.1:${theirs}`);
    // A pseudo-terminal has no DTR or RTS for ser2net to set, and this option has pyserial open it even so.
    await report(folder, 'ser2net with ign_set_control', `rfc2217://127.0.0.1:${theirs}?ign_set_control`);
  } finally {
    // With a setting that it has refused, it ignores SIGTERM.
    ser2net.kill('SIGKILL');
    await exited;
    await red.stop();
    fs.rmSync(scratch, { recursive: true });
  }
}

if (require.main === module) void main(process.argv[2]);
