'use strict';
// An ARM machine in a folder: Debian's Node.js for it under qemu-user, and this package with koffi's build for it.
// apt keeps its state in that folder, so the host's own packages and architectures stay as they are.
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');

const root = path.join(__dirname, '../..');

const TARGETS = {
  arm: { debian: 'armhf', qemu: 'qemu-arm', cc: 'arm-linux-gnueabihf-gcc' },
  arm64: { debian: 'arm64', qemu: 'qemu-aarch64', cc: 'aarch64-linux-gnu-gcc' },
};

const run = async ([command, ...args], options) => (await promisify(execFile)(command, args, options)).stdout;

/** The first Debian with Node.js 20, from the mirror that this host uses. */
async function debianSource() {
  const mirrors = await run(['apt-get', 'indextargets', '--no-release-info', '--format', '$(REPO_URI)']);
  const mirror = mirrors.split('\n').find((uri) => uri.endsWith('/debian/'));
  return `deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] ${mirror} trixie main`;
}

async function unpackNodeJs(architecture, folder, sysroot) {
  const at = (name) => path.join(folder, name);
  for (const name of ['lists/partial', 'archives/partial', 'none']) fs.mkdirSync(at(name), { recursive: true });
  fs.writeFileSync(at('sources.list'), await debianSource());
  fs.writeFileSync(at('status'), '');
  const options = {
    'Dir::State::lists': at('lists'),
    'Dir::State::status': at('status'),
    'Dir::Cache': folder,
    'Dir::Etc::sourcelist': at('sources.list'),
    'Dir::Etc::sourceparts': at('none'),
    'APT::Architecture': architecture,
    'APT::Architectures': architecture,
    'Acquire::Languages': 'none',
    'Acquire::Retries': 3,
  };
  const apt = ['apt-get', '-qq', ...Object.entries(options).flatMap((option) => ['-o', option.join('=')])];
  await run([...apt, 'update', '--error-on=any']);
  await run([...apt, 'install', '--download-only', '--no-install-recommends', 'nodejs']);
  for (const file of fs.readdirSync(at('archives')).filter((name) => name.endsWith('.deb'))) {
    await run(['dpkg-deb', '--extract', at(`archives/${file}`), sysroot]);
  }
  fs.symlinkSync('usr/lib', path.join(sysroot, 'lib'));
}

/** The built package, as it is where koffi could not be installed. */
function copyPackage(folder) {
  const manifest = require('../../package.json');
  const copy = (name) => fs.cpSync(path.join(root, name), path.join(folder, name), { recursive: true });
  ['package.json', 'dist/src', 'native/build.js', 'native/stand-in.c'].forEach(copy);
  fs.mkdirSync(path.join(folder, 'node_modules'));
  for (const name of Object.keys(manifest.dependencies)) {
    fs.symlinkSync(path.join(root, 'node_modules', name), path.join(folder, 'node_modules', name));
  }
  return folder;
}

async function addKoffi(arch, folder) {
  const modules = path.join(folder, 'node_modules');
  fs.cpSync(path.join(root, 'node_modules/koffi'), path.join(modules, 'koffi'), { recursive: true, dereference: true });
  const name = `@koromix/koffi-linux-${arch}`;
  const { version } = require(path.join(modules, 'koffi/package.json'));
  const packed = await run(['npm', 'pack', '--silent', '--prefer-offline', `${name}@${version}`], { cwd: modules });
  fs.mkdirSync(path.join(modules, name), { recursive: true });
  await run(['tar', '-xzf', packed.trim(), '--strip-components=1', '-C', name], { cwd: modules });
  return folder;
}

function writeScript(file, command) {
  fs.writeFileSync(file, `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o755 });
  return file;
}

/** `arch` is Node's name for it. */
async function armMachine(arch, folder) {
  const { debian, qemu, cc } = TARGETS[arch];
  const at = (name) => path.join(folder, name);
  const [withKoffi] = await Promise.all([
    addKoffi(arch, copyPackage(at('with-koffi'))),
    unpackNodeJs(debian, at('apt'), at('sysroot')),
    run([cc, '-Wall', '-Werror', '-shared', '-fPIC', '-o', at('kernel.so'), path.join(__dirname, 'kernel.c')]),
  ]);
  const emulate = (name, flags) =>
    writeScript(at(name), `${qemu} -L "${at('sysroot')}" ${flags} "${at('sysroot/usr/bin/node')}"`);
  return {
    cc,
    node: emulate('node', ''),
    nodeOnMockKernel: emulate('node-on-mock', `-E LD_PRELOAD="${at('kernel.so')}"`),
    withKoffi,
    withoutKoffi: copyPackage(at('without-koffi')),
  };
}

module.exports = { armMachine, run, writeScript };
