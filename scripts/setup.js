'use strict';
// Installs what is missing and builds, so that every npm script works on a fresh clone. It needs no package itself.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');
const { devDependencies } = require('../package.json');
const { packages: locked } = require('../package-lock.json');

/** The native modules are not looked for: where they cannot be built, npm leaves them out every time. */
function isInstalled() {
  const isCurrent = (name) => {
    const manifest = path.join(root, 'node_modules', name, 'package.json');
    const wanted = locked[`node_modules/${name}`]?.version;
    return fs.existsSync(manifest) && JSON.parse(fs.readFileSync(manifest, 'utf8')).version === wanted;
  };
  // npm writes this file last, so without it an install was interrupted.
  const finished = fs.existsSync(path.join(root, 'node_modules/.package-lock.json'));
  return finished && Object.keys(devDependencies).every(isCurrent);
}

function run(command, args, options = {}) {
  // To stderr, since `npm pack --json` runs this too.
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], ...options });
  if (status === 0) return;
  console.error(`"${[command, ...args].join(' ')}" failed${error ? ` (${error.message})` : ''}. See above for why.`);
  process.exit(status || 1);
}

function install() {
  console.error('Installing the development tools. This takes a minute or two, once.');
  // Optional packages hold esbuild's binary too. Under NODE_ENV=production npm would leave out the rest.
  const flags = ['--include=dev', '--include=optional', '--no-save', '--no-audit', '--no-fund', '--loglevel=error'];
  // `npm pack --dry-run` hands its flag down.
  run('npm', ['install', ...flags, '--no-dry-run'], {
    env: { ...process.env, MAX3109_SETTING_UP: '1' },
    shell: process.platform === 'win32',
  });
}

function setUp() {
  if (!isInstalled()) install();
  run(process.execPath, [path.join(__dirname, 'build.js')]);
}

module.exports = { setUp };
if (require.main === module) setUp();
