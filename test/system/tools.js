'use strict';
// What the system tests share: a scratch folder, the packed package, and other versions of Node.js, npm and Node-RED.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const root = path.join(__dirname, '../..');
/** What Node-RED's palette manager passes. */
const PALETTE_FLAGS = ['--save', '--save-prefix=~', '--omit=dev', '--engine-strict'];
/** A host without a compiler. */
const NO_COMPILER = { CC: 'false', CXX: 'false' };

const OWN_HOME = path.join(process.execPath, '../..');
const made = new Map();
const shared = (key, make) => made.get(key) ?? made.set(key, make()).get(key);

/** A new folder, which is removed when the tests end. */
function emptyFolder() {
  const scratch = shared('scratch', () => {
    process.on('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));
    return fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-system-'));
  });
  return fs.mkdtempSync(path.join(scratch, 'folder-'));
}

/** A user's shell: without what `npm run` added for this checkout, and with npm's cache preferred. */
function environment(extra = {}) {
  const added = /^npm_(package|lifecycle|command|execpath|node_execpath|config_(local_prefix|allow_scripts))/;
  const kept = Object.entries(process.env).filter(([name]) => !added.test(name));
  const folders = process.env.PATH.split(path.delimiter).filter((folder) => !folder.endsWith('node_modules/.bin'));
  return {
    ...Object.fromEntries(kept),
    PATH: folders.join(path.delimiter),
    npm_config_prefer_offline: 'true',
    JOBS: 'max',
    ...extra,
  };
}

/** Gives stdout, and fails the test with all the output unless the exit code is `code`. */
function run([command, ...args], { cwd, env, code = 0 } = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, env: environment(env), encoding: 'utf8' });
  assert.equal(status, code, `${command} ${args.join(' ')}\n${error ?? stdout + stderr}`);
  return stdout;
}

/** A new folder with `spec` installed in it. */
function install(spec, { flags = PALETTE_FLAGS, env, npm = ['npm'] } = {}) {
  const folder = emptyFolder();
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "name": "node-red-project", "private": true }\n');
  run([...npm, 'install', ...flags, spec], { cwd: folder, env });
  return folder;
}

/** The folder of a package from the registry. */
const tool = (name, version) =>
  shared(`${name}@${version}`, () => {
    const folder = install(`${name}@${version}`, { flags: ['--ignore-scripts', '--no-bin-links'] });
    return path.join(folder, 'node_modules', name);
  });

/** This Node.js if it is of that version and has its headers, else conda-forge's build. */
function homeOfNodeJs(major) {
  if (parseInt(process.versions.node) === major && fs.existsSync(path.join(OWN_HOME, 'include/node/node.h')))
    return OWN_HOME;
  const home = path.join(emptyFolder(), 'node');
  run(['micromamba', 'create', '-yq', '-p', home, '--override-channels', '-c', 'conda-forge', `nodejs=${major}`]);
  return home;
}

/** A Node.js, and the environment in which npm runs on it and builds against its headers. */
function nodeJs(major) {
  const home = shared(`node@${major}`, () => homeOfNodeJs(major));
  const PATH = path.join(home, 'bin') + path.delimiter + environment().PATH;
  // conda-forge keeps libuv's headers beside those of Node.js, not among them.
  const CPATH = home === OWN_HOME ? '' : path.join(home, 'include');
  return { execPath: path.join(home, 'bin/node'), env: { PATH, CPATH, npm_config_nodedir: home } };
}

const tarball = () =>
  shared('tarball', () => {
    const folder = emptyFolder();
    run(['npm', 'pack', '--pack-destination', folder], { cwd: root });
    return path.join(folder, fs.readdirSync(folder)[0]);
  });

/** The package without its native modules, which needs no compiling. */
const plainInstall = () => shared('plain', () => install(tarball(), { flags: [...PALETTE_FLAGS, '--omit=optional'] }));

module.exports = {
  root,
  NO_COMPILER,
  emptyFolder,
  environment,
  run,
  shared,
  install,
  tool,
  nodeJs,
  tarball,
  plainInstall,
};
