'use strict';
// Compiles the stand-in for koffi with this system's C compiler, or with $CC. Once it exists, it is used instead.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const compiler = process.env.CC || 'cc';
const target = path.join(__dirname, `stand-in-${process.arch}.node`);
// A running service may have the old file mapped, so it is replaced and not overwritten.
const draft = `${target}.${process.pid}`;
const flags = ['-O2', '-shared', '-fPIC', '-o', draft, path.join(__dirname, 'stand-in.c'), '-ldl'];

const { status, error } = spawnSync(compiler, flags, { stdio: 'inherit' });
if (status === 0) {
  fs.renameSync(draft, target);
  console.log(`Built ${target}. Restart Node-RED, or your program.`);
} else {
  console.error(
    error
      ? `The compiler "${compiler}" does not start (${error.code}). Install build-essential, or on Alpine build-base.`
      : `The build failed: see above. Run it as a user who may write to ${__dirname}.`,
  );
  process.exitCode = 1;
}
