'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { onBoard } = require('../board/on-board');
const { flowOf } = require('../support/flows');
const { startNodeRed } = require('../support/node-red');
const { mainJob } = require('./main-job');
const {
  NO_COMPILER,
  emptyFolder,
  install,
  nodeJs,
  plainInstall,
  root,
  run,
  shared,
  tarball,
  tool,
} = require('./tools');

const NPX = ['npx', '--no', '--', '@noderedmax3109/node-red-max3109'];
const has = (folder, name) => fs.existsSync(path.join(folder, 'node_modules', name));
const builtOnNode20 = () => shared('built', () => install(tarball(), { env: nodeJs(20).env }));

/** On SPI and on I2C, with the IRQ line, so that all three native modules work. */
function worksOnTheBoard(where, versions) {
  for (const kind of ['spi', 'i2c']) {
    const job = JSON.stringify({ ...where, bus: { kind }, chip: { irqLine: 17 } });
    const command = [process.execPath, path.join(__dirname, 'main-job.js'), job];
    const { status, stdout, stderr } = onBoard(['--bus', kind, '--wire', 'cross'], command, { encoding: 'utf8' });
    assert.equal(status, 0, stdout + stderr);
    assert.match(stdout, versions);
  }
}

async function worksOnlyOnTheSimulator(userDir) {
  assert.equal(has(userDir, 'spi-device'), false);
  await mainJob({ userDir, bus: { kind: 'simulator' } });

  const red = await startNodeRed({
    userDir,
    flows: flowOf({ bus: { kind: 'spi' }, uarts: [{}], nodes: { in0: ['in'] } }),
  });
  try {
    await red.shows('red', 'in0');
    assert.match(red.logged('error').join(), /is not installed.*"npm install (spi-device|koffi)"/);
  } finally {
    await red.stop();
  }
}

describe('the package, installed in an empty folder', function () {
  this.timeout(1_200_000);

  it('runs on Node-RED 4 with Node.js 20', () => {
    const { execPath } = nodeJs(20);
    worksOnTheBoard({ userDir: builtOnNode20(), execPath }, /Node-RED version: v4\..*\n.*version: v20\./);
  });

  it('runs on Node-RED 5 with Node.js 22', () => {
    const { execPath, env } = nodeJs(22);
    const where = { userDir: install(tarball(), { env }), execPath, nodeRed: tool('node-red', 5) };
    worksOnTheBoard(where, /Node-RED version: v5\..*\n.*version: v22\./);
  });

  it('runs on Node-RED 5 with Node.js 24, after the remedy for the builds that npm 12 skips', () => {
    const { execPath, env } = nodeJs(24);
    const npm = [execPath, path.join(tool('npm', 12), 'bin/npm-cli.js')];
    const userDir = install(tarball(), { env, npm });
    const options = { cwd: userDir, env };

    const { host } = JSON.parse(run([...NPX, 'probe', '--simulator', '--json'], options));
    const commands = host.modules.flatMap(({ message = '' }) => [...message.matchAll(/"npm ([^"]+)"/g)]);
    assert.equal(commands.length, 4, JSON.stringify(host.modules));
    for (const [, words] of commands) run([...npm, ...words.split(' ')], options);
    worksOnTheBoard({ userDir, execPath, nodeRed: tool('node-red', 5) }, /Node-RED version: v5\..*\n.*version: v24\./);
  });

  it('runs without koffi, on the stand-in that is built where koffi cannot run', () => {
    const { execPath, env } = nodeJs(20);
    const userDir = emptyFolder();
    fs.cpSync(builtOnNode20(), userDir, { recursive: true, verbatimSymlinks: true });
    fs.rmSync(path.join(userDir, 'node_modules/koffi'), { recursive: true });
    run([execPath, 'node_modules/@noderedmax3109/node-red-max3109/native/build.js'], { cwd: userDir, env });
    assert.match(run([...NPX, 'probe', '--simulator'], { cwd: userDir, env }), /koffi +ok, through its stand-in/);
    worksOnTheBoard({ userDir, execPath }, /version: v20\./);
  });

  it('with --omit=optional runs the simulator, and says what a real bus needs', () =>
    worksOnlyOnTheSimulator(plainInstall()));

  it('does the same where the native modules fail to build', () =>
    worksOnlyOnTheSimulator(install(tarball(), { env: NO_COMPILER })));

  it('builds itself from a git URL', async () => {
    // With a compiler, npm would build the native modules twice over.
    const userDir = install(`git+${pathToFileURL(root)}`, { env: NO_COMPILER });
    await mainJob({ userDir, bus: { kind: 'simulator' } });
    assert.ok(has(userDir, '@noderedmax3109/node-red-max3109/types/index.d.ts'));
  });

  it('has its command line under npx', () => {
    assert.match(run([...NPX, 'baud', '9600'], { cwd: plainInstall() }), /9600 baud is exact/);
  });
});
