'use strict';
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { until } = require('../support/until');
const { NO_COMPILER, emptyFolder, environment, root, run } = require('./tools');

describe('npm start on a fresh clone, under NODE_ENV=production and without a compiler', function () {
  this.timeout(900_000);
  let clone, occupant, demo;

  /** In a process group of its own, as in a terminal. */
  async function start() {
    const env = environment({ ...NO_COMPILER, NODE_ENV: 'production', PORT: String(occupant.address().port) });
    const child = spawn('npm', ['start'], { cwd: clone, env, detached: true });
    const closed = once(child, 'close');
    demo = {
      output: '',
      async interrupt() {
        if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGINT');
        // The pipes close only when every process that shares them has gone.
        await closed;
      },
      says: (pattern) =>
        until(
          () => pattern.exec(demo.output) ?? assert.equal(child.exitCode, null, demo.output),
          () => `${pattern} in:\n${demo.output}`,
          800_000,
        ),
    };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (demo.output += text));
    [, demo.editor] = await demo.says(/Editor: +(\S+)\n/);
  }

  before(async () => {
    clone = emptyFolder();
    run(['git', 'clone', '--quiet', root, clone]);
    occupant = net.createServer();
    await once(occupant.listen(0, '127.0.0.1'), 'listening');
    await start();
  });
  after(async () => {
    await demo?.interrupt();
    occupant?.close();
  });

  it('installs quietly, and leaves the clone unchanged', () => {
    assert.doesNotMatch(demo.output, /npm (warn|error)|\[error\]/);
    assert.equal(run(['git', 'status', '--porcelain'], { cwd: clone }), '');
  });

  it('serves the editor and the dashboard on loopback, on another port than the one that is taken', async () => {
    const { hostname, port } = new URL(demo.editor);
    assert.equal(hostname, '127.0.0.1');
    assert.notEqual(Number(port), occupant.address().port);
    await demo.says(/Server now running at http:\/\/127\.0\.0\.1:/);
    const [, dashboard] = await demo.says(/Dashboard: +(\S+)\n/);
    for (const url of [demo.editor, dashboard]) assert.equal((await fetch(url)).status, 200);
  });

  it('opens with the dashboard, and prints the first messages of the other tab', async () => {
    const flows = await (await fetch(`${demo.editor}flows`)).json();
    assert.deepEqual(
      flows.filter(({ type }) => type === 'tab').map(({ label }) => label),
      ['Dashboard', 'First bytes'],
    );
    await demo.says(/receive on UART1: 'Hello 1 from UART0'/);
  });

  it('ends at Ctrl-C with its flows stopped, and keeps an edit for the next start', async () => {
    const flows = await (await fetch(`${demo.editor}flows`)).text();
    const body = flows.replace('from UART0`', 'once more`');
    await fetch(`${demo.editor}flows`, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body });
    await demo.says(/Started flows.*Started flows/s);
    await demo.interrupt();
    assert.match(demo.output, /Stopped flows\s*$/);

    await start();
    await demo.says(/'Hello 1 once more'/);
    assert.doesNotMatch(demo.output, /Installing/);
  });

  it('runs the tests of the command line there too', () => {
    assert.equal(fs.existsSync(path.join(clone, 'node_modules/spi-device')), false);
    assert.match(
      run(['npm', 'run', 'test:slow', '--', '--grep', 'the command line'], { cwd: clone }),
      /[1-9]\d* passing/,
    );
  });
});
